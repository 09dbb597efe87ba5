// An error shows its current name and message, its class, its cause and its own properties.
Error.stackTraceLimit = 0;

class Plain extends Error {}
class TimeoutError extends Error {}
class Invalid extends Error {
  constructor(message) {
    super(message);
    Error.captureStackTrace(this, Invalid);
    this.name = 'ValidationError';
    this.field = 'age';
  }
}
console.log(new Plain('a'), new TimeoutError('b'), new Invalid('c'));
console.log(Object.assign(new Error('old'), { message: 'new' }));
console.log(new AggregateError([new RangeError('one')], 'all', { cause: 'why' }));
console.log({ nested: Object.assign(new Error('x'), { stack: 'Error: x\n    at f (a.js:1:1)', code: 'E' }) });

// == outcome (exit 0)
// [Plain [Error]: a] [TimeoutError: b] [Invalid [ValidationError]: c] { field: 'age' }
// [Error: new]
// [AggregateError: all] {
//   [cause]: 'why',
//   [errors]: [ [RangeError: one] ]
// }
// {
//   nested: Error: x
//       at f (a.js:1:1) {
//     code: 'E'
//   }
// }
