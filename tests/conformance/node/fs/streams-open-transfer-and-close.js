// File streams emit open and ready, move their bytes, and close their file, also after an error.
const fs = require('node:fs');
const watch = (name, stream) => new Promise((resolve) => {
  for (const event of ['open', 'ready', 'finish', 'end']) stream.on(event, () => console.log(name, event));
  stream.on('error', (error) => console.log(name, error.code));
  stream.on('close', () => resolve(console.log(name, 'close', stream.fd, stream.bytesRead ?? stream.bytesWritten)));
});
(async () => {
  const out = fs.createWriteStream('note.txt');
  out.write('hello ');
  out.end('world');
  await watch('write', out);
  await watch('patch', fs.createWriteStream('note.txt', { flags: 'r+', start: 1, encoding: 'hex' }).end('45'));
  const options = { start: 1, end: 7, highWaterMark: 3, encoding: 'utf8' };
  await watch('read', fs.createReadStream('note.txt', options).on('data', console.log));
  await watch('missing', fs.createReadStream('missing.txt'));
  await watch('directory', fs.createReadStream('.').resume());
  await watch('destroyed', fs.createReadStream('note.txt').destroy());
  for await (const chunk of (await fs.promises.open('note.txt')).createReadStream()) console.log(chunk);
})();

// == outcome (exit 0)
// write open
// write ready
// write finish
// write close null 11
// patch open
// patch ready
// patch finish
// patch close null 1
// read open
// read ready
// Ell
// o w
// o
// read end
// read close null 7
// missing ENOENT
// missing close null 0
// directory open
// directory ready
// directory EISDIR
// directory close null 0
// destroyed open
// destroyed ready
// destroyed close null 0
// <Buffer 68 45 6c 6c 6f 20 77 6f 72 6c 64>
