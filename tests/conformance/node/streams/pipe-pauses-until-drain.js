// A pipe pauses its source while the target is full, and ends the target. Old-style subclasses work.
const { Readable, Transform, Writable } = require('node:stream');
function Upper() { Transform.call(this, { highWaterMark: 1 }); }
require('node:util').inherits(Upper, Transform);
Upper.prototype._transform = (chunk, encoding, done) => done(null, `${chunk}`.toUpperCase());
Upper.prototype._flush = (done) => done(null, '!');
const upper = new Upper();
const slow = new Writable({ highWaterMark: 1, write(chunk, encoding, done) { console.log(`${chunk}`); setImmediate(done); } });
for (const event of ['pause', 'resume', 'finish', 'end', 'close']) upper.on(event, () => console.log('upper', event));
for (const event of ['drain', 'unpipe', 'finish', 'close']) slow.on(event, () => console.log('slow', event));
Readable.from(['a', 'b']).pipe(upper).pipe(slow);
console.log(upper instanceof Writable, upper instanceof Readable);

// == outcome (exit 0)
// true true
// A
// upper pause
// upper resume
// slow drain
// upper resume
// B
// upper pause
// upper finish
// slow drain
// upper resume
// !
// upper pause
// upper end
// upper close
// slow finish
// slow unpipe
// slow close
