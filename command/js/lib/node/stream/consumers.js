// node:stream/consumers: the whole of a stream as one value.

const { Buffer } = require('../buffer');
const { declareMissing } = require('../../shared/unsupported');

/** @param {AsyncIterable<any>} stream */
async function buffer(stream) {
  const chunks = [];
  for await (const chunk of stream) {
    if (ArrayBuffer.isView(chunk)) chunks.push(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength));
    else chunks.push(Buffer.from(chunk instanceof ArrayBuffer ? chunk : `${chunk}`));
  }
  return Buffer.concat(chunks);
}

/** @param {AsyncIterable<any>} stream */
async function text(stream) {
  const decoder = new (require('../../web/encoding').TextDecoder)();
  let whole = '';
  for await (const chunk of stream) {
    whole += typeof chunk === 'string' ? chunk : decoder.decode(chunk, { stream: true });
  }
  return whole + decoder.decode();
}

/** @type {Record<string, (stream: AsyncIterable<any>) => Promise<unknown>>} */
module.exports = {
  arrayBuffer: async (stream) => new Uint8Array(await buffer(stream)).buffer,
  buffer,
  bytes: async (stream) => new Uint8Array(await buffer(stream)),
  text,
  json: async (stream) => JSON.parse(await text(stream)),
};
declareMissing(module.exports, 'stream/consumers', 'blob');
