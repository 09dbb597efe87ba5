// Writes done at once call back from a tick, 'drain' precedes the last callback, and corked writes go out together.
const { Writable } = require('node:stream');
const out = new Writable({
  highWaterMark: 3,
  write(chunk, encoding, done) { console.log('write', `${chunk}`, encoding); done(); },
  writev(writes, done) { console.log('writev', writes.length); setImmediate(done); },
  final(done) { console.log('final'); done(); },
});
for (const event of ['drain', 'prefinish', 'finish', 'close']) out.on(event, () => console.log(event));
console.log(out.write('abcd', () => console.log('first written')));
process.nextTick(() => console.log('tick'));
out.cork();
console.log(out.write('ef'), out.write('gh', () => {
  console.log('last written');
  out.end(() => console.log('ended'));
  Promise.resolve().then(() => console.log('promise'));
}), out.writableLength);
out.uncork();

// == outcome (exit 0)
// write abcd buffer
// true
// true false 4
// writev 2
// first written
// tick
// drain
// last written
// final
// prefinish
// ended
// finish
// close
// promise
