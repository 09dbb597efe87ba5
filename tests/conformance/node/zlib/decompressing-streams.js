// Where the output is cut, and what may follow the end of the data.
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
  await watch('chunks', new zlib.Gunzip({ chunkSize: 64 }), (it) => {
    it.write(stored.subarray(0, 50));
    it.end(stored.subarray(50));
  });
  await watch('members', zlib.createUnzip(), (it) => it.write(stored, () => it.end(stored)));
  await watch('padding', zlib.createGunzip(), (it) => it.end(Buffer.concat([stored, Buffer.alloc(2)])));
}
main();

// == outcome (exit 0)
// chunks 35 29 64 64 8 finish end 223
// members 200 200 finish end 446
// padding 200 end finish 223
