// StringDecoder: decodes chunks, and holds back the bytes of a character that is not complete.

const { bytesOf, codecFor, continuesUtf8 } = require('../shared/codecs');

const NOTHING = new Uint8Array();
const PENDING_BYTES = Symbol('held');

/** @param {number} lead */
const utf8Size = (lead) => (lead >= 0xf8 ? 1 : lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 1);

/** @type {Record<string, (bytes: Uint8Array) => number>} How many bytes at the end must wait for more. */
const UNFINISHED = {
  utf8(bytes) {
    for (let count = 1; count <= Math.min(3, bytes.length); count++) {
      const byte = bytes[bytes.length - count];
      if (!continuesUtf8(byte)) return utf8Size(byte) > count ? count : 0;
    }
    return 0;
  },
  utf16le(bytes) {
    const odd = bytes.length % 2;
    const endsInHighSurrogate = (bytes[bytes.length - odd - 1] & 0xfc) === 0xd8;
    return odd + (endsInHighSurrogate ? 2 : 0);
  },
  base64: (bytes) => bytes.length % 3,
  base64url: (bytes) => bytes.length % 3,
};

/**
 * A plain function, since packages inherit with `StringDecoder.call(this)`.
 * @type {any}
 * @this {any}
 */
const StringDecoder = function StringDecoder(/** @type {unknown} */ encoding) {
  this.encoding = codecFor(encoding === null || encoding === '' ? undefined : encoding).name;
  Object.defineProperty(this, PENDING_BYTES, { value: NOTHING, writable: true });
};

/** @param {unknown} chunk */
StringDecoder.prototype.write = function write(chunk) {
  if (typeof chunk === 'string') return chunk;
  if (!ArrayBuffer.isView(chunk)) {
    throw require('../shared/errors').invalidArgType('buf', ['Buffer', 'TypedArray', 'DataView'], chunk);
  }
  let bytes = /** @type {Uint8Array} */ (bytesOf(chunk));
  if (this[PENDING_BYTES].length > 0) {
    const joined = new Uint8Array(this[PENDING_BYTES].length + bytes.length);
    joined.set(this[PENDING_BYTES]);
    joined.set(bytes, this[PENDING_BYTES].length);
    bytes = joined;
  }
  const whole = bytes.length - (UNFINISHED[this.encoding]?.(bytes) ?? 0);
  const isAll = whole === bytes.length;
  this[PENDING_BYTES] = isAll ? NOTHING : new Uint8Array(bytes.subarray(whole));
  return codecFor(this.encoding).decode(isAll ? bytes : bytes.subarray(0, whole));
};

/** @param {unknown} [chunk] */
StringDecoder.prototype.end = function end(chunk) {
  const text = chunk === undefined ? '' : this.write(chunk);
  const rest = this[PENDING_BYTES];
  this[PENDING_BYTES] = NOTHING;
  return text + codecFor(this.encoding).decode(rest);
};

module.exports = { StringDecoder };
