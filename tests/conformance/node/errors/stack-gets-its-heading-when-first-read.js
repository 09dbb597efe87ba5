// A stack starts with the name and message that its error had when the stack was first read.
const heading = (error) => error.stack.split('\n')[0];
class Named extends Error {
  constructor() {
    super('text');
    Error.captureStackTrace(this, Named);
    this.name = 'Named';
  }
}
console.log(heading(new Named()));
const error = new Error('first');
error.message = 'second';
console.log(heading(error));
error.message = 'third';
console.log(heading(error));
error.stack = 42;
console.log(error.stack, Object.keys(error), heading(Object.freeze(new TypeError('frozen'))));

// == outcome (exit 0)
// Named: text
// Error: second
// Error: second
// 42 [] TypeError: frozen
