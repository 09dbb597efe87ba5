// The encodings of Buffer and StringDecoder.

const native = require('native:bytes');

const { fromBase64, fromHex, prototype: { subarray, toBase64, toHex } } = /** @type {any} */ (Uint8Array);

/**
 * @typedef {object} Codec
 * @property {string} name
 * @property {(text: string) => ArrayBuffer} encode
 * @property {(text: string, room: number) => Uint8Array} encodeAtMost Leaves out a character that does not fit whole.
 * @property {(bytes: Uint8Array) => string} decode
 * @property {(text: string) => number} byteLength
 */

/** @type {(name: string, parts: Pick<Codec, 'encode' | 'decode' | 'byteLength'> & Partial<Codec>) => Codec} */
const codec = (name, parts) => ({
  name,
  encodeAtMost: (text, room) => subarray.call(new Uint8Array(parts.encode(text)), 0, room),
  ...parts,
});

/** @param {number} byte */
const continuesUtf8 = (byte) => (byte & 0xc0) === 0x80;

const utf8 = codec('utf8', {
  encode: native.encodeUtf8,
  decode: native.decodeUtf8,
  byteLength: native.utf8Length,
  encodeAtMost(text, room) {
    const bytes = new Uint8Array(native.encodeUtf8(text.slice(0, room + 1)));
    let end = Math.min(room, bytes.length);
    while (continuesUtf8(bytes[end])) end--;
    return bytes.subarray(0, end);
  },
});

const utf16le = codec('utf16le', {
  encode: native.encodeUtf16,
  decode: native.decodeUtf16,
  byteLength: (text) => text.length * 2,
  encodeAtMost: (text, room) => new Uint8Array(native.encodeUtf16(text.slice(0, room / 2))),
});

/**
 * Node takes either alphabet, skips what is in neither, and stops at the padding.
 * @param {string} text
 */
function readBase64(text) {
  try {
    return toExactBuffer(fromBase64(text));
  } catch {
    const digits = text.split('=', 1)[0].replaceAll('-', '+').replaceAll('_', '/').replace(/[^A-Za-z\d+/]/g, '');
    return toExactBuffer(fromBase64(digits.length % 4 === 1 ? digits.slice(0, -1) : digits));
  }
}

/**
 * Node stops at the first pair that is not hex.
 * @param {string} text
 */
function readHex(text) {
  try {
    return toExactBuffer(fromHex(text));
  } catch {
    const digits = `${text} `.search(/[^\da-f]/i);
    return toExactBuffer(fromHex(text.slice(0, digits - (digits % 2))));
  }
}

/** @type {(bytes: Uint8Array<ArrayBuffer>) => ArrayBuffer} */
const toExactBuffer = ({ buffer, length }) => (buffer.byteLength === length ? buffer : buffer.slice(0, length));

/** @param {string} text */
const base64Length = (text) =>
  Math.floor((text.length - (text.endsWith('==') ? 2 : Number(text.endsWith('=')))) * 0.75);

/** @type {(name: string, options: object) => Codec} */
const base64 = (name, options) =>
  codec(name, { encode: readBase64, decode: (bytes) => toBase64.call(bytes, options), byteLength: base64Length });

/** @type {(name: string, decode: Codec['decode']) => Codec} */
const singleByte = (name, decode) =>
  codec(name, { encode: native.encodeLatin1, decode, byteLength: (text) => text.length });

const latin1 = singleByte('latin1', native.decodeLatin1);

const CODECS = new Map(Object.entries({
  utf8, 'utf-8': utf8,
  utf16le, 'utf-16le': utf16le, ucs2: utf16le, 'ucs-2': utf16le,
  latin1, binary: latin1,
  ascii: singleByte('ascii', native.decodeAscii),
  base64: base64('base64', {}),
  base64url: base64('base64url', { alphabet: 'base64url', omitPadding: true }),
  hex: codec('hex', { encode: readHex, decode: (bytes) => toHex.call(bytes), byteLength: (text) => text.length >>> 1 }),
}));

/** @param {any} name */
const findCodec = (name) => CODECS.get(name) ?? CODECS.get(`${name}`.toLowerCase());

/** @param {unknown} name UTF-8 if undefined. */
function codecFor(name) {
  const found = name === undefined ? utf8 : findCodec(name);
  if (!found) throw require('./errors').nodeError(TypeError, 'ERR_UNKNOWN_ENCODING', `Unknown encoding: ${name}`);
  return found;
}

/** @type {(value: unknown) => value is ArrayBuffer} */
const isArrayBuffer = (value) => value instanceof ArrayBuffer || value instanceof SharedArrayBuffer;

/**
 * The memory of an ArrayBuffer or of any view of one, not copied.
 * @param {unknown} value
 */
function bytesOf(value) {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (isArrayBuffer(value)) return value.byteLength === 0 ? new Uint8Array() : new Uint8Array(value);
  return undefined;
}

module.exports = { bytesOf, codecFor, continuesUtf8, findCodec, isArrayBuffer, utf16le, utf8 };
