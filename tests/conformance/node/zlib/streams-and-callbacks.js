// The events of zlib streams, where their output is cut, and how they fail.
const zlib = require('node:zlib');
const { Readable, pipeline } = require('node:stream');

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
  await watch('end', zlib.createGzip({ level: 0 }), (it, note) => it.end('abc', note('ended')));
  await watch('writes', zlib.createDeflate({ level: 0 }), (it, note) => {
    it.write('abc', note('written'));
    it.flush(note('flushed'));
    it.end('def');
    it.flush(note('late flush'));
  });
  await watch('chunks', new zlib.Gunzip({ chunkSize: 64 }), (it) => {
    it.write(stored.subarray(0, 50));
    it.end(stored.subarray(50));
  });
  await watch('members', zlib.createUnzip(), (it) => it.write(stored, () => it.end(stored)));
  await watch('padding', zlib.createGunzip(), (it) => it.end(Buffer.concat([stored, Buffer.alloc(2)])));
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
  await watch('params', zlib.createDeflateRaw(), (it) => it.params(0, 0, () => it.end(Buffer.alloc(100))));

  const lines = Array.from({ length: 20 }, (_, i) => `${i}`.repeat(9000));
  await new Promise((resolve) => pipeline(Readable.from(lines), zlib.createGzip(), zlib.createGunzip(), async (source) => {
    await new Promise((wake) => setTimeout(wake, 10));
    console.log(Buffer.concat(await source.toArray()).toString() === lines.join(''));
  }, resolve));

  for (const [input, options] of [[stored, {}], [stored, { maxOutputLength: 9 }], ['plain text', {}], [new ArrayBuffer(0), {}]]) {
    await new Promise((resolve) => zlib.gunzip(input, options, (error, output) => resolve(console.log(error?.code, output?.length))));
  }
}
main();

// == outcome (exit 0)
// end 10 ended finish 16 end 3
// writes 2 written 13 flushed 12 finish end late flush 6
// chunks 35 29 64 64 8 finish end 223
// members 200 200 finish end 446
// padding 200 end finish 223
// cut short 35 finish Z_BUF_ERROR 50
// not gzip Z_DATA_ERROR 0
// closed  0
// reset 5 200 finish end 243
// params 5 finish 105 end 100
// true
// undefined 200
// ERR_BUFFER_TOO_LARGE undefined
// Z_DATA_ERROR undefined
// Z_BUF_ERROR undefined
