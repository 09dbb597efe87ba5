// Streams that fail, are closed or are reset.
const zlib = require('node:zlib');

function watch(title, stream, use) {
  const seen = [];
  for (const name of ['finish', 'end']) stream.on(name, () => seen.push(name));
  stream.on('error', (error) => seen.push(error.code));
  stream.on('data', (chunk) => seen.push(chunk.length));
  use(stream, (name) => () => seen.push(name));
  return new Promise((resolve) => stream.on('close', () => resolve(console.log(title, seen.join(' '), stream.bytesWritten))));
}

const stored = zlib.gzipSync(Buffer.alloc(200), { level: 0 });

async function main() {
  await watch('cut short', zlib.createGunzip(), (it) => it.end(stored.subarray(0, 50)));
  await watch('not gzip', zlib.createGunzip(), (it, note) => it.write('plain text', note('written')));
  await watch('closed', zlib.createGzip(), (it, note) => {
    it.write('abc', note('written'));
    it.close();
  });
  await watch('reset', zlib.createGunzip(), (it) => it.write(stored.subarray(0, 20), () => {
    it.reset();
    it.end(stored);
  }));
}
main();

// == outcome (exit 0)
// cut short 35 finish Z_BUF_ERROR 50
// not gzip Z_DATA_ERROR 0
// closed  0
// reset 5 200 finish end 243
