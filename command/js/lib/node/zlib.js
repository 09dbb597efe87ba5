// node:zlib: gzip and deflate, each as a stream, with a callback and synchronously.

const native = require('native:zlib');
const { bytesOf, utf8 } = require('../shared/codecs');
const { declareMissing } = require('../shared/unsupported');
const { validateInteger } = require('../shared/validate');
const { inherit } = require('./internal/streams/base');
const { codes, constants } = require('./internal/zlib/constants');
const { Zlib, convertNow, convertOnPool, setUp } = require('./internal/zlib/stream');

/** @type {Record<string, import('./internal/zlib/options').Kind>} */
const KINDS = {
  Deflate: { compresses: true, format: 'zlib' },
  Inflate: { compresses: false, format: 'zlib' },
  Gzip: { compresses: true, format: 'gzip' },
  Gunzip: { compresses: false, format: 'gzip' },
  DeflateRaw: { compresses: true, format: 'raw' },
  InflateRaw: { compresses: false, format: 'raw' },
  Unzip: { compresses: false, format: 'either' },
};

/** @type {(data: unknown, value?: number) => number} */
function crc32(data, value = 0) {
  if (typeof data !== 'string' && !ArrayBuffer.isView(data)) {
    throw require('../shared/errors').invalidArgType('data', ['string', 'Buffer', 'TypedArray', 'DataView'], data);
  }
  validateInteger(value, 'value', 0, 2 ** 32 - 1);
  const bytes = bytesOf(typeof data === 'string' ? utf8.encode(data) : data);
  return native.crc32(/** @type {Uint8Array} */ (bytes), value);
}

/** @type {Record<string, unknown>} */
const zlib = module.exports = { crc32, constants, codes };

for (const [className, kind] of Object.entries(KINDS)) {
  const name = className[0].toLowerCase() + className.slice(1);
  /** @type {(options: unknown) => object} */
  const create = (options) => setUp(Object.create(Class.prototype), kind, options, name);
  /** @type {any} A plain function, since packages call it without `new` and inherit with `call`. */
  const Class = /** @this {any} */ function (/** @type {unknown} */ options) {
    return this instanceof Class ? setUp(this, kind, options, name) : create(options);
  };
  inherit(Object.defineProperty(Class, 'name', { value: className }), Zlib, {});
  Object.assign(zlib, {
    [className]: Class,
    [`create${className}`]: create,
    /** @type {(input: unknown, options: unknown, callback?: unknown) => void} */
    [name](input, options, callback) {
      if (typeof options === 'function') convertOnPool(create({}), input, options);
      else convertOnPool(create(options), input, callback);
    },
    /** @type {(input: unknown, options?: unknown) => unknown} */
    [`${name}Sync`]: (input, options) => convertNow(create(options), input),
  });
}

// Older packages read the constants from the module itself.
for (const [name, value] of Object.entries(constants)) {
  if (!name.startsWith('BROTLI')) Object.defineProperty(zlib, name, { value });
}

declareMissing(zlib, 'zlib', `
  BrotliCompress brotliCompress brotliCompressSync BrotliDecompress brotliDecompress brotliDecompressSync
  createBrotliCompress createBrotliDecompress createZstdCompress createZstdDecompress
  ZstdCompress zstdCompress zstdCompressSync ZstdDecompress zstdDecompress zstdDecompressSync
`);
