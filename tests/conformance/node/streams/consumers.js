const { Readable } = require('node:stream');
const consumers = require('node:stream/consumers');

const euro = Buffer.from('€');
(async () => {
  for (const name of ['text', 'json', 'buffer', 'bytes', 'arrayBuffer']) {
    console.log(await consumers[name](Readable.from(['"', euro.subarray(0, 1), euro.subarray(1), '"'])));
  }
})();

// == outcome (exit 0)
// "€"
// €
// <Buffer 22 e2 82 ac 22>
// Uint8Array(5) [ 34, 226, 130, 172, 34 ]
// ArrayBuffer { [Uint8Contents]: <22 e2 82 ac 22>, [byteLength]: 5 }
