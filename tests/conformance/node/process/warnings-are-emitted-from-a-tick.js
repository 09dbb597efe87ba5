// emitWarning takes several forms, and emits from the tick queue.
process.on('warning', ({ name, message, code, detail }) => console.log([name, message, code, detail].join('|')));
process.nextTick(() => console.log('earlier tick'));
process.emitWarning('plain');
process.emitWarning('typed', 'CustomWarning', 'CODE1');
process.emitWarning('options', { type: 'Other', code: 'CODE2', detail: 'more' });
process.emitWarning(new RangeError('an error'));
Promise.resolve().then(() => console.log('promise'));
for (const args of [[1], ['text', 1], ['text', 'Type', 1]]) {
  try {
    process.emitWarning(...args);
  } catch (error) {
    console.log(error.message);
  }
}
const late = Promise.reject('late');
process.on('unhandledRejection', () => setImmediate(() => late.catch(() => {})));

// == outcome (exit 0)
// The "warning" argument must be of type string or an instance of Error. Received type number (1)
// The "type" argument must be of type string. Received type number (1)
// The "code" argument must be of type string. Received type number (1)
// earlier tick
// Warning|plain||
// CustomWarning|typed|CODE1|
// Other|options|CODE2|more
// RangeError|an error||
// promise
// PromiseRejectionHandledWarning|Promise rejection was handled asynchronously (rejection id: 1)||
