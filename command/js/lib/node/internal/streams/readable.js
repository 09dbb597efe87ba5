// `Readable`.

const { declareMissing } = require('../../../shared/unsupported');
const { nextTick } = require('../ticks');
const { Stream, adoptOptions, asBuffer, bufferClass, defineAccessors, inherit } = require('./base');
const { ASYNC_DISPOSE, construct, destroy, dispose, fail, sharedMethods } = require('./lifecycle');
const { ReadableState } = require('./readable-state');

const streamErrors = () => require('./errors');

/** @type {any} */
const Readable = /** @this {any} */ function Readable(/** @type {any} */ options) {
  if (!(this instanceof Readable)) return new (/** @type {any} */ (Readable))(options);
  options ??= {};
  this._readableState = new ReadableState(options, this);
  adoptOptions(this, options, ['read', 'destroy', 'construct']);
  construct(this, startReading);
};

/** @param {any} stream */
function startReading(stream) {
  if (stream._readableState.needReadable) stream._readableState.fillSoon();
}

/** @type {(stream: any, error: Error) => false} */
function failPush(stream, error) {
  fail(stream, error);
  return false;
}

/**
 * Text stays text if it is in the stream's own encoding. Null for what is neither text nor bytes.
 * @type {(state: ReadableState, chunk: any, encoding?: string) => any}
 */
function asData(state, chunk, encoding) {
  if (typeof chunk !== 'string') return chunk === undefined ? chunk : (asBuffer(chunk) ?? null);
  encoding ||= state.defaultEncoding;
  return encoding === state.encoding ? chunk : bufferClass().from(chunk, encoding);
}

/** @type {(stream: any, chunk: any, encoding?: string) => boolean} */
function push(stream, chunk, encoding) {
  /** @type {ReadableState} */
  const state = stream._readableState;
  let needsDecoding = state.decoder !== null && !encoding;
  if (!state.objectMode) {
    const data = asData(state, chunk, encoding);
    if (data === null) return failPush(stream, streamErrors().badChunk(chunk));
    chunk = data;
    if (chunk === undefined || chunk.length === 0) {
      state.reading = false;
      state.fillSoon();
      return state.hasRoom;
    }
    needsDecoding = state.decoder !== null && typeof chunk !== 'string';
  }
  if (state.ended) return failPush(stream, streamErrors().pushAfterEnd());
  if (state.destroyed || state.errored) return false;
  state.reading = false;
  if (needsDecoding) chunk = state.decoder.write(chunk);
  if (state.objectMode || chunk.length > 0) state.add(chunk, false);
  else state.fillSoon();
  return state.hasRoom;
}

/** @type {(stream: any, chunk: any, encoding?: string) => boolean} */
function unshift(stream, chunk, encoding) {
  /** @type {ReadableState} */
  const state = stream._readableState;
  if (!state.objectMode) {
    const data = asData(state, chunk, encoding);
    if (data === null) return failPush(stream, streamErrors().badChunk(chunk));
    chunk = data;
    if (chunk === undefined || chunk.length === 0) return state.hasRoom;
    if (state.encoding && typeof chunk !== 'string') chunk = chunk.toString(state.encoding);
  }
  if (state.endEmitted) fail(stream, streamErrors().unshiftAfterEnd());
  else if (state.destroyed || state.errored) return false;
  else state.add(chunk, true);
  return state.hasRoom;
}

/**
 * A 'readable' listener stops the flow. This runs from a tick after one is removed, and may restart it.
 * @param {any} stream
 */
function reviewListeners(stream) {
  /** @type {ReadableState} */
  const state = stream._readableState;
  state.readableListening = stream.listenerCount('readable') > 0;
  if (state.resumeScheduled && !state.paused) state.flowing = true;
  else if (stream.listenerCount('data') > 0) stream.resume();
  else if (!state.readableListening) state.flowing = null;
}

/** @type {(this: any, event: string | symbol, listener: Function) => any} */
function on(event, listener) {
  Stream.prototype.on.call(this, event, listener);
  /** @type {ReadableState} */
  const state = this._readableState;
  if (event === 'data') {
    state.readableListening ||= this.listenerCount('readable') > 0;
    if (state.flowing !== false) this.resume();
  } else if (event === 'readable' && !state.endEmitted && !state.readableListening) {
    state.readableListening = state.needReadable = true;
    state.flowing = state.emittedReadable = false;
    const startRead = () => this.read(0);
    if (state.length > 0 || state.isEndUnannounced) state.emitReadableSoon();
    else if (!state.reading) nextTick(startRead);
    state.isEndUnannounced = false;
  }
  return this;
}

/** @type {(this: any, event: string | symbol, listener: Function) => any} */
function off(event, listener) {
  Stream.prototype.removeListener.call(this, event, listener);
  if (event === 'readable') nextTick(reviewListeners, this);
  return this;
}

inherit(Readable, Stream, {
  ...sharedMethods,
  on,
  addListener: on,
  off,
  removeListener: off,

  /** @param {unknown[]} which */
  removeAllListeners(...which) {
    Stream.prototype.removeAllListeners.apply(this, which);
    if (which[0] === 'readable' || which[0] === undefined) nextTick(reviewListeners, this);
    return this;
  },

  _read() {
    throw streamErrors().notImplemented('_read()');
  },

  /** @param {any} [size] */
  read(size) {
    if (size === undefined) return this._readableState.read(NaN);
    return this._readableState.read(Number.isInteger(size) ? size : Number.parseInt(size, 10));
  },

  /** @type {(chunk: any, encoding?: string) => boolean} */
  push(chunk, encoding) {
    if (chunk !== null) return push(this, chunk, encoding);
    this._readableState.addEnd();
    return false;
  },

  /** @type {(chunk: any, encoding?: string) => boolean} */
  unshift(chunk, encoding) {
    if (chunk !== null) return unshift(this, chunk, encoding);
    this._readableState.addEnd();
    return false;
  },

  /** @param {string} encoding */
  setEncoding(encoding) {
    this._readableState.decodeAs(encoding);
    return this;
  },

  isPaused() {
    return this._readableState.paused || this._readableState.flowing === false;
  },

  pause() {
    const state = this._readableState;
    if (state.flowing !== false) {
      state.flowing = false;
      this.emit('pause');
    }
    state.paused = true;
    return this;
  },

  resume() {
    const state = this._readableState;
    if (!state.flowing) {
      state.flowing = !state.readableListening;
      state.flowSoon();
    }
    state.paused = false;
    return this;
  },

  /** @type {(error?: unknown, callback?: Function) => any} */
  destroy(error, callback) {
    return destroy(this, error, callback);
  },

  /** @type {(target: any, options?: object) => any} */
  pipe(target, options) {
    return require('./pipe').pipe(this, target, options);
  },

  /** @param {any} [target] */
  unpipe(target) {
    require('./pipe').unpipe(this, target);
    return this;
  },

  /** @param {any} [options] */
  iterator(options) {
    if (options !== undefined) require('../../../shared/validate').validateObject(options, 'options');
    return new (require('./iterate').ChunkIterator)(this, options?.destroyOnReturn !== false);
  },

  [Symbol.asyncIterator]() {
    return new (require('./iterate').ChunkIterator)(this, true);
  },

  /** @param {any} [options] */
  toArray(options) {
    return require('./iterate').toArray(this, options);
  },

  async [ASYNC_DISPOSE]() {
    await dispose(this, this.readableEnded);
  },
});

defineAccessors(Readable.prototype, {
  get closed() { return this._readableState?.closed ?? false; },
  get destroyed() { return this._readableState?.destroyed ?? false; },
  set destroyed(value) { if (this._readableState) this._readableState.destroyed = Boolean(value); },
  get errored() { return this._readableState?.errored ?? null; },
  get readable() {
    const state = this._readableState;
    return Boolean(state) && state.readable !== false && !state.destroyed && !state.errorEmitted && !state.endEmitted;
  },
  set readable(value) { if (this._readableState) this._readableState.readable = Boolean(value); },
  get readableAborted() {
    const state = this._readableState;
    return state.readable !== false && !state.endEmitted && Boolean(state.destroyed || state.errored);
  },
  get readableBuffer() { return this._readableState?.buffer; },
  get readableDidRead() { return this._readableState.dataEmitted; },
  get readableEncoding() { return this._readableState?.encoding ?? null; },
  get readableEnded() { return this._readableState?.endEmitted ?? false; },
  get readableFlowing() { return this._readableState.flowing; },
  set readableFlowing(value) { if (this._readableState) this._readableState.flowing = value; },
  get readableHighWaterMark() { return this._readableState.highWaterMark; },
  get readableLength() { return this._readableState.length; },
  get readableObjectMode() { return this._readableState?.objectMode ?? false; },
});

Readable.ReadableState = ReadableState;
/** @type {(values: unknown, options?: object) => any} */
Readable.from = (values, options) => require('./iterate').streamOf(Readable, values, options);
declareMissing(Readable, 'stream.Readable', 'fromWeb toWeb wrap');
declareMissing(Readable.prototype, 'stream.Readable.prototype', 'compose wrap');

const STREAM_OPERATORS = ['drop', 'filter', 'flatMap', 'map', 'take'];

/** @type {(name: string, stream: unknown, args: unknown[]) => unknown} */
function runOperator(name, stream, args) {
  const result = /** @type {any} */ (require('./operators'))[name](stream, ...args);
  return STREAM_OPERATORS.includes(name) ? require('./iterate').streamOf(Readable, result) : result;
}

for (const name of ['drop', 'every', 'filter', 'find', 'flatMap', 'forEach', 'map', 'reduce', 'some', 'take']) {
  /** @type {Record<string, (...args: unknown[]) => unknown>} */
  const named = { [name](...args) { return runOperator(name, this, args); } };
  Object.defineProperty(Readable.prototype, name, { value: named[name], writable: true, configurable: true });
}

module.exports = { Readable, startReading };
