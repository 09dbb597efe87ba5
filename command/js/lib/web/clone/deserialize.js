// The second half of the structured clone algorithm: from a tape (see tags.js) to a value.

const Tag = require('./tags');

const { DOMException } = /** @type {any} */ (globalThis);
/** @type {Record<string, any>} */
const ERRORS = { __proto__: null, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError };
/** @type {Record<string, any>} */
const VIEWS = {
  DataView, Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array,
  Float16Array, Float32Array, Float64Array, BigInt64Array, BigUint64Array,
};

/** @type {<T>(object: T, key: string, value: unknown, enumerable?: boolean) => T} */
const define = (object, key, value, enumerable = false) =>
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });

class Reader {
  position = 0;
  /** @type {unknown[]} */
  seen = [];

  /**
   * @param {any[]} tape
   * @param {readonly object[]} ports
   */
  constructor(tape, ports) {
    this.tape = tape;
    this.ports = ports;
  }

  next() {
    return this.tape[this.position++];
  }

  /** @type {<T>(object: T) => T} Records an object before its contents are read, as they may refer back to it. */
  keep(object) {
    this.seen.push(object);
    return object;
  }

  /** @returns {any} */
  read() {
    const tag = this.next();
    if (typeof tag !== 'number') return tag;
    switch (tag) {
      case Tag.NUMBER: return this.next();
      case Tag.SEEN: return this.seen[this.next()];
      case Tag.OBJECT: return this.readProperties(this.keep({}));
      case Tag.ARRAY: return this.readArray();
      case Tag.MAP: return this.readMap();
      case Tag.SET: return this.readSet();
      case Tag.DATE: return this.keep(new Date(this.next()));
      case Tag.REGEXP: return this.keep(new RegExp(this.next(), this.next()));
      case Tag.BOXED: return this.keep(Object(this.next()));
      case Tag.BUFFER: return this.keep(this.next());
      case Tag.VIEW: return this.readView();
      case Tag.ERROR: return this.readError();
      case Tag.DOM_EXCEPTION:
        return this.keep(define(new DOMException(this.next(), this.next()), 'stack', this.next()));
      default: return this.keep(this.ports[this.next()]);
    }
  }

  /** @param {any} object */
  readProperties(object) {
    for (let key = this.next(); key !== null; key = this.next()) {
      // Assigning is faster, but would run an inherited setter such as `__proto__`.
      if (key in object) define(object, key, this.read(), true);
      else object[key] = this.read();
    }
    return object;
  }

  readArray() {
    const [length, dense] = [this.next(), this.next()];
    const array = this.keep(/** @type {unknown[]} */ ([]));
    for (let index = 0; index < dense; index++) array[index] = this.read();
    array.length = length;
    return this.readProperties(array);
  }

  readMap() {
    const map = this.keep(new Map());
    for (let left = this.next(); left > 0; left -= 2) map.set(this.read(), this.read());
    return map;
  }

  readSet() {
    const set = this.keep(new Set());
    for (let left = this.next(); left > 0; left--) set.add(this.read());
    return set;
  }

  readView() {
    const [View, offset, length] = [VIEWS[this.next()], this.next(), this.next()];
    const index = this.seen.push(undefined) - 1;
    return (this.seen[index] = new View(this.read(), offset, length));
  }

  readError() {
    const Class = ERRORS[this.next()] ?? Error;
    const message = this.next();
    const error = this.keep(define(new Class(), 'stack', this.next()));
    if (message !== undefined) define(error, 'message', message);
    return this.next() ? define(error, 'cause', this.read()) : error;
  }
}

/**
 * @param {unknown} data From `serialize`. Its buffers become the result's, so it can be read only once.
 * @param {readonly object[]} [ports] What the transferred ports have become.
 */
exports.deserialize = (data, ports = []) => (Array.isArray(data) ? new Reader(data, ports).read() : data);
