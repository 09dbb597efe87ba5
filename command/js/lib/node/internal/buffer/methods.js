// A Buffer's methods, apart from those for numbers.

const native = require('native:bytes');
const { codecFor, utf16le, utf8 } = require('../../../shared/codecs');

const errors = () => require('../../../shared/errors');

const MAX_LENGTH = Number.MAX_SAFE_INTEGER;
const plain = Uint8Array.prototype;

/** @type {() => number} */
let inspectLimit;

/** @param {() => number} read Returns how many bytes `inspect` shows, which a script may change at any time. */
function setInspectLimitReader(read) {
  inspectLimit = read;
}

/** @type {(value: unknown, name: string) => void} */
function checkBytes(value, name) {
  if (!(value instanceof Uint8Array)) throw errors().invalidArgType(name, ['Buffer', 'Uint8Array'], value);
}

/** @type {(value: any, name: string, max?: number) => void} */
function checkIndex(value, name, max = MAX_LENGTH) {
  if (Number.isInteger(value) && value >= 0 && value <= max) return;
  require('../../../shared/validate').validateInteger(value, name, 0, max);
}

/** @param {string} [name] */
function outOfBounds(name) {
  const message = name ? `"${name}" is outside of buffer bounds` : 'Attempt to access memory outside buffer bounds';
  return errors().nodeError(RangeError, 'ERR_BUFFER_OUT_OF_BOUNDS', message);
}

/** @type {(bytes: Uint8Array, start: number, end: number) => Uint8Array} */
const part = (bytes, start, end) =>
  (start === 0 && end >= bytes.length ? bytes : plain.subarray.call(bytes, start, end));

/** @type {(value: any, name: string) => number} */
function toPosition(value, name) {
  const position = Math.floor(value) || 0;
  if (position < 0) throw errors().outOfRange(name, '>= 0', position);
  return position;
}

/** @type {(bytes: Uint8Array, value: any, offset: any, encoding: any, isForward: boolean) => number} */
function search(bytes, value, offset, encoding, isForward) {
  if (typeof offset === 'string') [offset, encoding] = [undefined, offset];
  let from = Math.trunc(offset);
  if (Number.isNaN(from)) from = isForward ? 0 : bytes.length;
  if (typeof value === 'number') return (isForward ? plain.indexOf : plain.lastIndexOf).call(bytes, value & 255, from);
  if (typeof value !== 'string' && !(value instanceof Uint8Array)) {
    throw errors().invalidArgType('value', ['number', 'string', 'Buffer', 'Uint8Array'], value);
  }
  const codec = codecFor(encoding);
  const needle = typeof value === 'string' ? new Uint8Array(codec.encode(value)) : value;
  if (from < 0) from += bytes.length;
  if (from < 0 && !isForward && needle.length > 0) return -1;
  from = Math.min(Math.max(from, 0), bytes.length);
  if (needle.length === 0) return from;

  const unit = codec === utf16le ? 2 : 1;
  for (from -= from % unit; ;) {
    const found = isForward
      ? from + (native.findFirst(part(bytes, from, bytes.length), needle) ?? -Infinity)
      : native.findLast(part(bytes, 0, from + needle.length), needle) ?? -1;
    if (found < 0) return -1;
    if (found % unit === 0) return found;
    from = found + (isForward ? 1 : -1);
  }
}

/** @type {(bytes: Uint8Array, pattern: Uint8Array) => void} */
function repeat(bytes, pattern) {
  bytes.set(part(pattern, 0, bytes.length));
  for (let filled = pattern.length; filled < bytes.length; filled *= 2) bytes.copyWithin(filled, 0, filled);
}

/** `Buffer` shares this prototype. Constructing this class skips the argument checks of `Buffer`. */
class Bytes extends Uint8Array {
  /** @type {(encoding?: unknown, start?: any, end?: any) => string} */
  toString(encoding, start = 0, end = this.length) {
    const range = part(this, Math.max(Math.trunc(start) || 0, 0), Math.max(Math.trunc(end) || 0, 0));
    return range.length === 0 ? '' : codecFor(encoding).decode(range);
  }

  /** @type {(text: string, offset?: any, length?: any, encoding?: any) => number} */
  write(text, offset, length, encoding) {
    if (length === undefined && typeof offset === 'string') [offset, encoding] = [0, offset];
    if (typeof length === 'string') [length, encoding] = [undefined, length];
    if (offset === undefined) [offset, length] = [0, undefined];
    checkIndex(offset, 'offset', this.length);
    if (length !== undefined) checkIndex(length, 'length', this.length);
    const codec = encoding ? codecFor(encoding) : utf8;
    if (typeof text !== 'string') {
      throw errors().nodeError(TypeError, 'ERR_INVALID_ARG_TYPE', 'argument must be a string');
    }
    const bytes = codec.encodeAtMost(text, Math.min(length ?? Infinity, this.length - offset));
    this.set(bytes, offset);
    return bytes.length;
  }

  /** @type {(value: any, offset?: any, end?: any, encoding?: any) => any} */
  fill(value, offset, end, encoding) {
    let pattern;
    if (typeof value === 'string') {
      if (typeof offset === 'string') [offset, end, encoding] = [undefined, undefined, offset];
      if (typeof end === 'string') [end, encoding] = [undefined, end];
      if (encoding && typeof encoding !== 'string') throw errors().invalidArgType('encoding', 'string', encoding);
      const codec = codecFor(encoding || undefined);
      if (value !== '') pattern = new Uint8Array(codec.encode(value));
    } else if (ArrayBuffer.isView(value)) {
      pattern = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    }
    if (offset === undefined) [offset, end] = [0, undefined];
    checkIndex(offset, 'offset');
    if (end !== undefined) checkIndex(end, 'end', this.length);
    const range = part(this, offset, end ?? this.length);
    if (!pattern) plain.fill.call(range, value);
    else if (pattern.length > 0) repeat(range, pattern);
    else if (range.length > 0) throw errors().invalidArgValue('value', value);
    return this;
  }

  /** @type {(target: any, targetStart?: number, sourceStart?: number, sourceEnd?: number) => number} */
  copy(target, targetStart = 0, sourceStart = 0, sourceEnd = this.length) {
    if (!ArrayBuffer.isView(target)) checkBytes(target, 'target');
    const at = toPosition(targetStart, 'targetStart');
    const start = Math.floor(sourceStart) || 0;
    if (start < 0 || start > this.length) throw errors().outOfRange('sourceStart', `>= 0 && <= ${this.length}`, start);
    const count = Math.min(toPosition(sourceEnd, 'sourceEnd') - start, this.length - start, target.byteLength - at);
    if (count <= 0) return 0;
    new Uint8Array(target.buffer, target.byteOffset + at, count).set(part(this, start, start + count));
    return count;
  }

  /** @param {Uint8Array} other */
  equals(other) {
    checkBytes(other, 'otherBuffer');
    return this.length === other.length && native.compare(this, other) === 0;
  }

  /** @param {Uint8Array} target */
  compare(target, targetStart = 0, targetEnd = target?.length, sourceStart = 0, sourceEnd = this.length) {
    checkBytes(target, 'target');
    checkIndex(targetStart, 'targetStart');
    checkIndex(targetEnd, 'targetEnd', target.length);
    checkIndex(sourceStart, 'sourceStart');
    checkIndex(sourceEnd, 'sourceEnd', this.length);
    return native.compare(part(this, sourceStart, sourceEnd), part(target, targetStart, targetEnd));
  }

  /** @type {(value: any, offset?: any, encoding?: string) => number} */
  indexOf(value, offset, encoding) {
    return search(this, value, offset, encoding, true);
  }

  /** @type {(value: any, offset?: any, encoding?: string) => number} */
  lastIndexOf(value, offset, encoding) {
    return search(this, value, offset, encoding, false);
  }

  /** @type {(value: any, offset?: any, encoding?: string) => boolean} */
  includes(value, offset, encoding) {
    return search(this, value, offset, encoding, true) !== -1;
  }

  /** @type {(start?: number, end?: number) => any} Unlike a typed array's, it shares the memory. */
  slice(start, end) {
    return this.subarray(start, end);
  }

  swap16() { return swap(this, 2); }
  swap32() { return swap(this, 4); }
  swap64() { return swap(this, 8); }

  toJSON() {
    return { type: 'Buffer', data: Array.from(this) };
  }

  /** @type {(depth?: number, options?: object, inspect?: Function) => string} */
  inspect(_depth, options, inspect) {
    const limit = inspectLimit();
    const hidden = this.length - limit;
    const more = hidden > 0 ? ` ... ${hidden} more byte${hidden > 1 ? 's' : ''}` : '';
    const hex = codecFor('hex').decode(part(this, 0, limit)).replace(/..(?!$)/g, '$& ') + more;
    // Listing the keys of a large buffer would make a string for each byte.
    const extras = inspect && this.length <= 4096 ? Object.keys(this).slice(this.length) : [];
    const shown = extras.map((key) => `${key}: ${inspect?.(Reflect.get(this, key), options)}`);
    return `<${this.constructor.name} ${[hex, ...shown].filter(Boolean).join(', ')}>`;
  }

  /** @this {any} */
  get parent() { return this instanceof Bytes && ArrayBuffer.isView(this) ? this.buffer : undefined; }
  /** @this {any} */
  get offset() { return this instanceof Bytes && ArrayBuffer.isView(this) ? this.byteOffset : undefined; }
}

/** @type {(bytes: Uint8Array, size: number) => Uint8Array} */
function swap(bytes, size) {
  if (bytes.length % size !== 0) {
    const message = `Buffer size must be a multiple of ${size * 8}-bits`;
    throw errors().nodeError(RangeError, 'ERR_INVALID_BUFFER_SIZE', message);
  }
  for (let at = 0; at < bytes.length; at += size) bytes.subarray(at, at + size).reverse();
  return bytes;
}

const methods = /** @type {any} */ (Bytes.prototype);
methods.toLocaleString = methods.toString;
methods[Symbol.for('nodejs.util.inspect.custom')] = methods.inspect;

module.exports = { Bytes, MAX_LENGTH, checkBytes, checkIndex, outOfBounds, setInspectLimitReader };
