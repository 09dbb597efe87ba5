const readline = require('node:readline');
const { PassThrough } = require('node:stream');

const input = new PassThrough();
const lines = readline.createInterface({ input, crlfDelay: Infinity });
for (const name of ['line', 'pause', 'resume', 'close', 'error']) {
  lines.on(name, (...args) => console.log(name, JSON.stringify(args)));
}
const euro = Buffer.from('€\n');
for (const chunk of ['a\nb', 'c\r', '\nd\r\r\n\n', 'e\u2028f\n', euro.subarray(0, 1), euro.subarray(1)]) {
  input.write(chunk);
}
process.nextTick(() => console.log('tick'));
setImmediate(() => {
  lines.pause();
  lines.write('typed\n');
  input.emit('error', 'broken');
  input.end('last');
});
lines.on('close', () => setImmediate(() => {
  console.log(input.listenerCount('data'), input.isPaused(), lines.closed, lines.terminal);
  for (const name of ['pause', 'resume', 'write', 'prompt', 'close']) {
    try {
      console.log(name, lines[name]());
    } catch (error) {
      console.log(name, error.code, error.message);
    }
  }
}));

// == outcome (exit 0)
// line ["a"]
// line ["bc"]
// line ["d"]
// line [""]
// line [""]
// line ["e"]
// line ["f"]
// line ["€"]
// tick
// pause []
// resume []
// line ["typed"]
// error ["broken"]
// line ["last"]
// pause []
// close []
// 0 true true false
// pause ERR_USE_AFTER_CLOSE readline was closed
// resume ERR_USE_AFTER_CLOSE readline was closed
// write ERR_USE_AFTER_CLOSE readline was closed
// prompt ERR_USE_AFTER_CLOSE readline was closed
// close undefined
