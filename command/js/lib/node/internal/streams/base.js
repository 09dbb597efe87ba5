// `Stream`, and what its readable and writable kinds have in common. Streams are plain functions and
// not classes, because scripts inherit from them with `Writable.call(this)`.

const EventEmitter = require('../../events');

/** @type {any} */
const Stream = /** @this {any} */ function Stream(/** @type {any} */ options) {
  /** @type {any} */ (EventEmitter).call(this, options);
};
inherit(Stream, EventEmitter, {
  /** @type {(this: any, target: any, options?: object) => any} */
  pipe(target, options) {
    return require('./pipe').pipeEvents(this, target, options);
  },
});

/**
 * @param {any} Child
 * @param {any} Parent
 * @param {Record<PropertyKey, any> & ThisType<any>} methods
 */
function inherit(Child, Parent, methods) {
  Object.setPrototypeOf(Child, Parent);
  Object.setPrototypeOf(Child.prototype, Parent.prototype);
  Object.assign(Child.prototype, methods);
}

/**
 * Adds the getters and setters of `accessors` as a class would: not enumerable.
 * @param {object} prototype
 * @param {Record<string, any> & ThisType<any>} accessors
 */
function defineAccessors(prototype, accessors) {
  for (const [name, { get, set }] of Object.entries(Object.getOwnPropertyDescriptors(accessors))) {
    Object.defineProperty(prototype, name, { get, set, configurable: true });
  }
}

const defaultMarks = { bytes: 64 * 1024, objects: 16 };

/** @param {boolean} objectMode */
const getDefaultHighWaterMark = (objectMode) => defaultMarks[objectMode ? 'objects' : 'bytes'];

/** @type {(objectMode: boolean, value: number) => void} */
function setDefaultHighWaterMark(objectMode, value) {
  require('../../../shared/validate').validateInteger(value, 'value', 0);
  defaultMarks[objectMode ? 'objects' : 'bytes'] = value;
}

/** @type {any} */
let loadedBuffer;

/** A script that only prints text never loads Buffer. */
const bufferClass = () => (loadedBuffer ??= require('../../buffer').Buffer);

/** @param {unknown} chunk Anything but a string. */
function asBuffer(chunk) {
  if (!ArrayBuffer.isView(chunk)) return undefined;
  const Buffer = bufferClass();
  return chunk instanceof Buffer ? chunk : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
}

/** @param {any} name */
function checkEncoding(name) {
  if (name !== 'utf8' && !bufferClass().isEncoding(name)) throw require('./errors').unknownEncoding(name);
  return name;
}

/** One direction of a stream. Packages read these fields, so the ones that Node has keep its names. */
class StreamState {
  /**
   * @param {any} options
   * @param {'readable' | 'writable'} [half] Which half of a duplex this is.
   */
  constructor(options, half) {
    this.objectMode = Boolean(options.objectMode || (half && options[`${half}ObjectMode`]));
    const markName = (options.highWaterMark ?? null) === null && half ? `${half}HighWaterMark` : 'highWaterMark';
    /** @type {number} */
    this.highWaterMark = options[markName] ?? getDefaultHighWaterMark(this.objectMode);
    if (!Number.isInteger(this.highWaterMark) || this.highWaterMark < 0) {
      throw require('../../../shared/errors').invalidArgValue(`options.${markName}`, this.highWaterMark);
    }
    this.defaultEncoding = checkEncoding(options.defaultEncoding ?? 'utf8');
    this.emitClose = options.emitClose !== false;
    this.autoDestroy = options.autoDestroy !== false;
    this.length = 0;
    /** Whether `_read` or `_write` is on the stack, in which case its result is reported from a tick. */
    this.sync = true;
    this.constructed = true;
    this.ended = false;
    this.destroyed = false;
    this.closed = false;
    this.closeEmitted = false;
    this.errorEmitted = false;
    /** @type {any} */
    this.errored = null;
  }
}

/**
 * Takes `options.read` as `_read` and so on, and obeys `options.signal`.
 * @type {(stream: any, options: any, hooks: string[]) => void}
 */
function adoptOptions(stream, options, hooks) {
  for (const name of hooks) {
    if (typeof options[name] === 'function') stream[`_${name}`] = options[name];
  }
  Stream.call(stream, options);
  if (options.signal) require('./abort').addAbortSignal(options.signal, stream);
}

module.exports = {
  Stream, StreamState, adoptOptions, asBuffer, bufferClass, checkEncoding, defineAccessors, getDefaultHighWaterMark,
  inherit, setDefaultHighWaterMark,
};
