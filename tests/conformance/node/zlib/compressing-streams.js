// The events of a stream that is written, flushed and given a new level.
const zlib = require('node:zlib');

function watch(title, stream, use) {
  const seen = [];
  for (const name of ['finish', 'end']) stream.on(name, () => seen.push(name));
  stream.on('error', (error) => seen.push(error.code));
  stream.on('data', (chunk) => seen.push(chunk.length));
  use(stream, (name) => () => seen.push(name));
  return new Promise((resolve) => stream.on('close', () => resolve(console.log(title, seen.join(' '), stream.bytesWritten))));
}

async function main() {
  await watch('end', zlib.createGzip({ level: 0 }), (it, note) => it.end('abc', note('ended')));
  await watch('writes', zlib.createDeflate({ level: 0 }), (it, note) => {
    it.write('abc', note('written'));
    it.flush(note('flushed'));
    it.end('def');
    it.flush(note('late flush'));
  });
  await watch('params', zlib.createDeflateRaw(), (it) => it.params(0, 0, () => it.end(Buffer.alloc(100))));
}
main();

// == outcome (exit 0)
// end 10 ended finish 16 end 3
// writes 2 written 13 flushed 12 finish end late flush 6
// params 5 finish 105 end 100
