// Buffer's constructor and static methods. Its methods are in internal/buffer.

const native = require('native:bytes');
const { bytesOf, codecFor, findCodec, isArrayBuffer, utf8 } = require('../shared/codecs');
const { Bytes, MAX_LENGTH, checkBytes, checkIndex, outOfBounds, setInspectLimitReader } =
  require('./internal/buffer/methods');
const { declareMissing } = require('../shared/unsupported');

const errors = () => require('../shared/errors');

/** The engine's limit. */
const MAX_STRING_LENGTH = 2 ** 30 - 1;

/** @type {any} Old packages call it, with `new` or without. */
const Buffer = function Buffer(/** @type {any[]} */ ...[value, encodingOrOffset, length]) {
  if (typeof value !== 'number') return from(value, encodingOrOffset, length);
  if (typeof encodingOrOffset === 'string') throw errors().invalidArgType('string', 'string', value);
  return allocate(value);
};
Object.setPrototypeOf(Buffer, Uint8Array);
Buffer.prototype = Bytes.prototype;
Object.defineProperty(Bytes.prototype, 'constructor', { value: Buffer });
Object.defineProperty(Buffer, Symbol.species, { value: Bytes, configurable: true });
require('./internal/buffer/numbers').install(Bytes.prototype);

/** @param {any} size */
function allocate(size) {
  if (typeof size !== 'number') throw errors().invalidArgType('size', 'number', size);
  if (!(size >= 0 && size <= MAX_LENGTH)) throw errors().outOfRange('size', `>= 0 && <= ${MAX_LENGTH}`, size);
  return new Bytes(size);
}

/** @type {(memory: ArrayBuffer, offset: any, length: any) => Uint8Array} */
function view(memory, offset, length) {
  const start = Number(offset) || 0;
  const room = memory.byteLength - start;
  if (room < 0) throw outOfBounds('offset');
  if (length > room) throw outOfBounds('length');
  return new Bytes(memory, start, length === undefined ? undefined : Math.max(Number(length) || 0, 0));
}

/** @type {(value: any, encodingOrOffset?: any, length?: any) => Uint8Array} */
function from(value, encodingOrOffset, length) {
  if (typeof value === 'string') {
    const isNamed = typeof encodingOrOffset === 'string' && encodingOrOffset !== '';
    return new Bytes((isNamed ? codecFor(encodingOrOffset) : utf8).encode(value));
  }
  if (typeof value === 'object' && value !== null) {
    if (isArrayBuffer(value)) return view(value, encodingOrOffset, length);
    const inner = value.valueOf?.() ?? value;
    if (inner !== value && (typeof inner === 'string' || typeof inner === 'object')) {
      return from(inner, encodingOrOffset, length);
    }
    if (value.length !== undefined || isArrayBuffer(value.buffer)) {
      const copy = new Bytes(typeof value.length === 'number' && value.length > 0 ? value.length : 0);
      if (copy.length > 0) copy.set(value);
      return copy;
    }
    if (value.type === 'Buffer' && Array.isArray(value.data)) return new Bytes(value.data);
    const text = value[Symbol.toPrimitive]?.('string');
    if (typeof text === 'string') return from(text, encodingOrOffset);
  }
  const expected = ['string', 'Buffer', 'ArrayBuffer', 'Array', 'Array-like Object'];
  throw errors().invalidArgType('first argument', expected, value);
}

/** @type {Record<string, ((...args: any[]) => unknown) | number>} */
const statics = {
  poolSize: 8192,
  from,
  of: (...bytes) => new Bytes(bytes),
  allocUnsafe: (size) => allocate(size),
  allocUnsafeSlow: (size) => allocate(size),
  isBuffer: (value) => value instanceof Buffer,
  isEncoding: (name) => typeof name === 'string' && findCodec(name) !== undefined,

  alloc(size, fill, encoding) {
    const buffer = allocate(size);
    return fill === undefined || size === 0 ? buffer : buffer.fill(fill, 0, buffer.length, encoding);
  },

  copyBytesFrom(array, offset = 0, length = MAX_LENGTH) {
    if (!ArrayBuffer.isView(array) || array instanceof DataView) {
      throw errors().invalidArgType('view', 'TypedArray', array);
    }
    checkIndex(offset, 'offset');
    checkIndex(length, 'length');
    return from(bytesOf(/** @type {any} */ (array).subarray(offset, offset + length)));
  },

  byteLength(value, encoding) {
    if (typeof value === 'string') return (findCodec(encoding ?? 'utf8') ?? utf8).byteLength(value);
    if (ArrayBuffer.isView(value) || isArrayBuffer(value)) return value.byteLength;
    throw errors().invalidArgType('string', ['string', 'Buffer', 'ArrayBuffer'], value);
  },

  compare(a, b) {
    checkBytes(a, 'buf1');
    checkBytes(b, 'buf2');
    return native.compare(a, b);
  },

  concat(list, length) {
    if (!Array.isArray(list)) throw errors().invalidArgType('list', 'Array', list);
    if (list.length === 0) return new Bytes(0);
    if (length !== undefined) checkIndex(length, 'length');
    let total = 0;
    for (let index = 0; index < list.length; index++) {
      if (!(list[index] instanceof Uint8Array)) checkBytes(list[index], `list[${index}]`);
      total += list[index].length;
    }
    const joined = new Bytes(length ?? total);
    let at = 0;
    for (const part of list) {
      const fitting = at + part.length > joined.length ? part.subarray(0, joined.length - at) : part;
      joined.set(fitting, at);
      at += fitting.length;
    }
    return joined;
  },
};
Object.assign(Buffer, statics);

/** @param {(bytes: Uint8Array) => boolean} test */
const onBytes = (test) => (/** @type {unknown} */ input) => {
  const bytes = bytesOf(input);
  if (!bytes) throw errors().invalidArgType('input', ['ArrayBuffer', 'Buffer', 'TypedArray'], input);
  return test(bytes);
};

const { atob, btoa } = /** @type {any} */ (globalThis);

module.exports = {
  Buffer,
  SlowBuffer: function SlowBuffer(/** @type {number} */ size) {
    return allocate(size);
  },
  isUtf8: onBytes(native.isUtf8),
  isAscii: onBytes(native.isAscii),
  atob,
  btoa,
  kMaxLength: MAX_LENGTH,
  kStringMaxLength: MAX_STRING_LENGTH,
  constants: Object.freeze({ MAX_LENGTH, MAX_STRING_LENGTH }),
  INSPECT_MAX_BYTES: 50,
};
setInspectLimitReader(() => module.exports.INSPECT_MAX_BYTES);
declareMissing(module.exports, 'buffer', 'Blob File resolveObjectURL transcode');
