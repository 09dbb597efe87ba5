// A FileHandle reads and writes at positions, and its close waits for the calls under way.
const fs = require('node:fs');
(async () => {
  const file = await fs.promises.open('note.txt', 'w+');
  console.log(await file.write('hello'), await file.write(Buffer.from('EL'), 0, 2, 1));
  await file.writeFile((async function* () { yield ' wor'; yield Buffer.from('ld'); })());
  console.log(await file.read(Buffer.alloc(4), { offset: 1, position: 0 }));
  console.log(await file.readv([Buffer.alloc(2), Buffer.alloc(2)], 6));
  await file.truncate(7);
  await file.utimes(1, 2.5);
  file.on('close', () => console.log('close event', file.fd === -1));
  file.stat().then(({ size, mtimeMs }) => console.log('stat', size, mtimeMs));
  await file.close();
  console.log('closed', file.fd);
  await file.stat().catch((error) => console.log(error.message, error.code, error.syscall));
  fs.writeSync(1, 'straight to descriptor 1\n');
  const fd = fs.openSync('note.txt');
  fs.read(fd, Buffer.alloc(3), 0, 3, null, (...results) => {
    console.log(results, fs.readFileSync(fd, 'utf8'));
    fs.close(fd);
  });
})();

// == outcome (exit 0)
// [Object: null prototype] { bytesWritten: 5, buffer: 'hello' } [Object: null prototype] { bytesWritten: 2, buffer: <Buffer 45 4c> }
// [Object: null prototype] { bytesRead: 3, buffer: <Buffer 00 68 45 4c> }
// [Object: null prototype] {
//   bytesRead: 4,
//   buffers: [ <Buffer 77 6f>, <Buffer 72 6c> ]
// }
// close event false
// stat 7 2500
// closed -1
// file closed EBADF fstat
// straight to descriptor 1
// [ null, 3, <Buffer 68 45 4c> ] lo w
