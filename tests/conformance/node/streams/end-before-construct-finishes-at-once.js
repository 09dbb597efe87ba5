// A stream that was ended before `construct` answered finishes in the same tick as its queued writes.
const { Writable } = require('node:stream');
const out = new Writable({
  construct: (done) => done(),
  write(chunk, encoding, done) { process.nextTick(() => console.log('tick after write')); done(); },
});
out.end('x', () => console.log('finish'));

// == outcome (exit 0)
// finish
// tick after write
