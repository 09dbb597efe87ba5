// `Writable`. It loads without the rest of node:stream, since process.stdout is one.

const { nextTick } = require('../ticks');
const { Stream, adoptOptions, asBuffer, bufferClass, checkEncoding, defineAccessors, inherit } = require('./base');
const { ASYNC_DISPOSE, construct, destroy, dispose, fail, sharedMethods } = require('./lifecycle');
const { WritableState, noop } = require('./writable-state');

const streamErrors = () => require('./errors');

/** @typedef {import('./writable-state').Done} Done */

/** @type {(value: unknown, Class: unknown) => boolean} */
const descendsFrom = (value, Class) => Function.prototype[Symbol.hasInstance].call(Class, value);

/** @type {any} */
const Writable = /** @this {any} */ function Writable(/** @type {any} */ options) {
  if (!(this instanceof Writable)) return new (/** @type {any} */ (Writable))(options);
  options ??= {};
  this._writableState = new WritableState(options, this);
  adoptOptions(this, options, ['write', 'writev', 'destroy', 'final', 'construct']);
  construct(this, startWriting);
};

/** @param {any} stream */
function startWriting(stream) {
  stream._writableState.flush();
  stream._writableState.finishIfDone(false);
}

/**
 * @type {(stream: any, chunk: any, encoding: any, callback: Done) => boolean | Error}
 * Whether there is room for more, or why the chunk was refused.
 */
function submit(stream, chunk, encoding, callback) {
  /** @type {WritableState} */
  const state = stream._writableState;
  if (chunk === null) throw streamErrors().nullChunk();
  if (!state.objectMode) {
    if (!encoding) encoding = state.defaultEncoding;
    else if (encoding !== 'buffer') checkEncoding(encoding);
    if (typeof chunk !== 'string' || state.decodeStrings) {
      const bytes = typeof chunk === 'string' ? bufferClass().from(chunk, encoding) : asBuffer(chunk);
      if (bytes === undefined) throw streamErrors().badChunk(chunk);
      chunk = bytes;
      encoding = 'buffer';
    }
  }
  if (!state.ending && !state.destroyed) return state.accept(chunk, encoding, callback);
  const error = state.ending ? streamErrors().writeAfterEnd() : streamErrors().destroyed('write');
  nextTick(callback, error);
  fail(stream, error, true);
  return error;
}

inherit(Writable, Stream, {
  ...sharedMethods,
  _writev: null,

  /** @type {(chunk: any, encoding: string, done: Done) => void} */
  _write(chunk, encoding, done) {
    if (!this._writev) throw streamErrors().notImplemented('_write()');
    this._writev([{ chunk, encoding }], done);
  },

  /** @type {(chunk: any, encoding?: any, callback?: any) => boolean} */
  write(chunk, encoding, callback) {
    if (typeof encoding === 'function') return submit(this, chunk, undefined, encoding) === true;
    return submit(this, chunk, encoding, typeof callback === 'function' ? callback : noop) === true;
  },

  /** @type {(chunk?: any, encoding?: any, callback?: any) => any} */
  end(chunk, encoding, callback) {
    if (typeof chunk === 'function') [chunk, callback] = [undefined, chunk];
    else if (typeof encoding === 'function') [encoding, callback] = [undefined, encoding];
    /** @type {WritableState} */
    const state = this._writableState;
    const outcome = chunk === undefined || chunk === null || submit(this, chunk, encoding, noop);
    let error = typeof outcome === 'boolean' ? null : outcome;
    if (state.corked > 0) {
      state.corked = 1;
      this.uncork();
    }
    if (!error && !state.ending && !state.errored) {
      state.ending = true;
      state.finishIfDone(true);
      state.ended = true;
    } else if (!error && typeof callback === 'function') {
      if (state.finished) error = streamErrors().alreadyFinished();
      else if (state.destroyed) error = streamErrors().destroyed('end');
    }
    if (typeof callback !== 'function') return this;
    error ??= state.errored;
    if (error || state.finished) nextTick(callback, error);
    else state.endCallbacks.push(callback);
    return this;
  },

  cork() {
    this._writableState.corked++;
  },

  uncork() {
    if (this._writableState.corked === 0) return;
    this._writableState.corked--;
    this._writableState.flush();
  },

  /** @param {unknown} encoding */
  setDefaultEncoding(encoding) {
    const name = typeof encoding === 'string' ? encoding.toLowerCase() : encoding;
    this._writableState.defaultEncoding = checkEncoding(name);
    return this;
  },

  /** @type {(error?: unknown, callback?: Done) => any} */
  destroy(error, callback) {
    /** @type {WritableState} */
    const state = this._writableState;
    if (!state.destroyed && state.bufferedRequestCount + state.endCallbacks.length > 0) {
      nextTick(function refuseWrites() {
        state.failPending();
      });
    }
    return destroy(this, error, callback);
  },

  pipe() {
    fail(this, streamErrors().codedError('ERR_STREAM_CANNOT_PIPE', 'Cannot pipe, not readable'));
  },

  async [ASYNC_DISPOSE]() {
    await dispose(this, this.writableFinished);
  },
});

defineAccessors(Writable.prototype, {
  get closed() { return this._writableState?.closed ?? false; },
  get destroyed() { return this._writableState?.destroyed ?? false; },
  set destroyed(value) { if (this._writableState) this._writableState.destroyed = Boolean(value); },
  get errored() { return this._writableState?.errored ?? null; },
  get writable() {
    const state = this._writableState;
    return Boolean(state) && state.writable !== false && !state.destroyed && !state.errored && !state.ending;
  },
  set writable(value) { if (this._writableState) this._writableState.writable = Boolean(value); },
  get writableAborted() {
    const state = this._writableState;
    return state.writable !== false && !state.finished && Boolean(state.destroyed || state.errored);
  },
  get writableBuffer() { return this._writableState?.getBuffer(); },
  get writableCorked() { return this._writableState?.corked ?? 0; },
  get writableEnded() { return this._writableState?.ending ?? false; },
  get writableFinished() { return this._writableState?.finished ?? false; },
  get writableHighWaterMark() { return this._writableState?.highWaterMark; },
  get writableLength() { return this._writableState?.length; },
  get writableNeedDrain() {
    const state = this._writableState;
    return Boolean(state?.needDrain) && !state.destroyed && !state.ending;
  },
  get writableObjectMode() { return this._writableState?.objectMode ?? false; },
});

// A Duplex descends from Readable alone, yet counts as a Writable.
Object.defineProperty(Writable, Symbol.hasInstance, {
  value(/** @type {any} */ value) {
    return descendsFrom(value, this) || (this === Writable && value?._writableState instanceof WritableState);
  },
});
Writable.WritableState = WritableState;

module.exports = { Writable, startWriting };
