// The callback forms report a result or an error once.
const zlib = require('node:zlib');

const stored = zlib.gzipSync(Buffer.alloc(200), { level: 0 });

async function main() {
  for (const [input, options] of [[stored, {}], [stored, { maxOutputLength: 9 }], ['plain text', {}], [new ArrayBuffer(0), {}]]) {
    await new Promise((resolve) => zlib.gunzip(input, options, (error, output) => resolve(console.log(error?.code, output?.length))));
  }
}
main();

// == outcome (exit 0)
// undefined 200
// ERR_BUFFER_TOO_LARGE undefined
// Z_DATA_ERROR undefined
// Z_BUF_ERROR undefined
