// `Duplex`, and its kinds `Transform` and `PassThrough`.

const { declareMissing } = require('../../../shared/unsupported');
const { nextTick } = require('../ticks');
const { adoptOptions, defineAccessors, getDefaultHighWaterMark, inherit } = require('./base');
const { construct } = require('./lifecycle');
const { Readable, startReading } = require('./readable');
const { Writable, startWriting } = require('./writable');

/** @typedef {(error?: unknown, output?: unknown) => void} Done */

/** @type {any} */
const Duplex = /** @this {any} */ function Duplex(/** @type {any} */ options) {
  if (!(this instanceof Duplex)) return new (/** @type {any} */ (Duplex))(options);
  options ??= {};
  /** @type {any} */
  const stream = this;
  const rState = stream._readableState = new Readable.ReadableState(options, this, true);
  const wState = stream._writableState = new Writable.WritableState(options, this, true);
  stream.allowHalfOpen = options.allowHalfOpen !== false;
  if (options.readable === false) Object.assign(rState, { readable: false, ended: true, endEmitted: true });
  if (options.writable === false) Object.assign(wState, { writable: false, ending: true, ended: true, finished: true });
  adoptOptions(this, options, ['read', 'write', 'writev', 'destroy', 'final', 'construct']);
  construct(this, () => {
    startReading(this);
    startWriting(this);
  });
};

inherit(Duplex, Readable, { destroy: Writable.prototype.destroy });
for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(Writable.prototype))) {
  if (!(name in Duplex.prototype)) Object.defineProperty(Duplex.prototype, name, member);
}
defineAccessors(Duplex.prototype, {
  get destroyed() { return Boolean(this._readableState?.destroyed && this._writableState?.destroyed); },
  set destroyed(value) {
    if (this._readableState && this._writableState) {
      this._readableState.destroyed = this._writableState.destroyed = Boolean(value);
    }
  },
});
declareMissing(Duplex, 'stream.Duplex', 'from fromWeb toWeb');
declareMissing(Writable, 'stream.Writable', 'fromWeb toWeb');

/** The callback of a write that waits for room on the readable side. */
const HELD_WRITE = Symbol('heldWrite');

/**
 * If the readable high-water mark is 0, the writable one defaults to 0 too.
 * @param {any} options
 */
function withoutReadAhead(options) {
  const mark = options.highWaterMark ?? options.readableHighWaterMark ?? getDefaultHighWaterMark(options.objectMode);
  if (mark !== 0) return options;
  const writableHighWaterMark = options.writableHighWaterMark || 0;
  return { ...options, highWaterMark: null, readableHighWaterMark: 0, writableHighWaterMark };
}

/** @type {any} */
const Transform = /** @this {any} */ function Transform(/** @type {any} */ options) {
  if (!(this instanceof Transform)) return new (/** @type {any} */ (Transform))(options);
  options ??= {};
  /** @type {any} */
  const stream = this;
  Duplex.call(this, withoutReadAhead(options));
  stream._readableState.sync = false;
  stream[HELD_WRITE] = null;
  if (typeof options.transform === 'function') stream._transform = options.transform;
  if (typeof options.flush === 'function') stream._flush = options.flush;
  stream.on('prefinish', flushAfterOwnFinal);
};

/** @this {any} */
function flushAfterOwnFinal() {
  if (this._final !== flushAndEnd) flushAndEnd.call(this);
}

/** @type {(this: any, done?: Done) => void} */
function flushAndEnd(done) {
  /** @type {Done} */
  const flushed = (error, output) => {
    if (error) return done ? done(error) : this.destroy(error);
    if (output !== undefined && output !== null) this.push(output);
    this.push(null);
    done?.();
  };
  if (typeof this._flush === 'function' && !this.destroyed) this._flush(flushed);
  else flushed();
}

inherit(Transform, Duplex, {
  _final: flushAndEnd,

  _transform() {
    throw require('./errors').notImplemented('_transform()');
  },

  /** @type {(chunk: unknown, encoding: string, done: Done) => void} */
  _write(chunk, encoding, done) {
    const rState = this._readableState;
    const lengthBefore = rState.length;
    this._transform(chunk, encoding, /** @type {Done} */ (error, output) => {
      if (error) return done(error);
      if (output !== undefined && output !== null) this.push(output);
      const hasRoom = rState.length === lengthBefore || rState.length < rState.highWaterMark;
      if (rState.ended) nextTick(done);
      else if (this._writableState.ended || hasRoom) done();
      else this[HELD_WRITE] = done;
    });
  },

  _read() {
    const done = this[HELD_WRITE];
    this[HELD_WRITE] = null;
    done?.();
  },
});

/** @type {any} */
const PassThrough = /** @this {any} */ function PassThrough(/** @type {any} */ options) {
  if (!(this instanceof PassThrough)) return new (/** @type {any} */ (PassThrough))(options);
  Transform.call(this, options);
};

inherit(PassThrough, Transform, {
  /** @type {(chunk: unknown, encoding: string, done: Done) => void} */
  _transform(chunk, _encoding, done) {
    done(null, chunk);
  },
});

module.exports = { Duplex, PassThrough, Transform };
