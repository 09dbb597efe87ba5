// A stream writes again what a file did not take, and gives up on one that takes nothing.
const fs = require('node:fs');

function stream(name, answers, done) {
  const answer = (call, text, callback) => {
    const given = answers.shift() ?? 0;
    console.log(name, call, text);
    setImmediate(() => (given === 'EAGAIN' ? callback({ code: given }) : callback(null, given)));
  };
  const calls = {
    write: (fd, data, offset, length, position, callback) =>
      answer('write', `${data}`, (error, count) => callback(error, count, data)),
    writev: (fd, chunks, position, callback) =>
      answer('writev', chunks.join(''), (error, count) => callback(error, count, chunks)),
    close: (fd, callback) => callback(),
  };
  const out = fs.createWriteStream(null, { fd: 99, fs: calls });
  out.on('error', (error) => console.log(error.name, error.code));
  return out.on('close', () => (console.log(name, out.bytesWritten), done?.()));
}

const parts = stream('parts', [2, 0, 3, 1], () => {
  stream('one', [1, 2], () => stream('stuck', [1]).end('abc')).end('abc');
});
parts.write('abc');
parts.end('def');

// == outcome (exit 0)
// parts writev abcdef
// parts writev cdef
// parts writev cdef
// parts writev f
// parts 6
// one write abc
// one write bc
// one 3
// stuck write abc
// stuck write bc
// stuck write bc
// stuck write bc
// stuck write bc
// stuck write bc
// stuck write bc
// SystemError ERR_SYSTEM_ERROR
// stuck 1
