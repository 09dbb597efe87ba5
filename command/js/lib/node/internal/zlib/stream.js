// What all zlib streams do. Each write takes a pool job, and one more each time the output fills a chunk.

const native = require('native:zlib');
const { isSimulated } = require('native:realm');
const { bytesOf } = require('../../../shared/codecs');
const { Buffer } = require('../../buffer');
const { callerOf } = require('../pool-caller');
const { inherit } = require('../streams/base');
const { Transform } = require('../streams/duplex');
const { nextTick } = require('../ticks');
const { codes, constants } = require('./constants');
const { RANGES, numberIn, readOptions } = require('./options');

const errors = () => require('../../../shared/errors');

/** @typedef {(error?: unknown) => void} Done */

const { Z_NO_FLUSH, Z_BLOCK, Z_PARTIAL_FLUSH, Z_SYNC_FLUSH, Z_FULL_FLUSH, Z_FINISH } = constants;
const FLUSHES_BY_STRENGTH = [Z_NO_FLUSH, Z_BLOCK, Z_PARTIAL_FLUSH, Z_SYNC_FLUSH, Z_FULL_FLUSH, Z_FINISH];

const STATE = Symbol('state');
/** Marks the empty chunk that `flush` writes, with the kind of flush. */
const FLUSH = Symbol('flush');

/** @param {number} limit */
const tooLarge = (limit) =>
  errors().nodeError(RangeError, 'ERR_BUFFER_TOO_LARGE', `Cannot create a Buffer larger than ${limit} bytes`);

const trailingJunk = () => errors().nodeError(TypeError, 'ERR_TRAILING_JUNK_AFTER_STREAM_END',
  'Trailing junk found after the end of the compressed stream');

/** @param {[errno: number, message: string]} failure */
const errorOf = ([errno, message]) => Object.assign(new Error(message), { errno, code: codes[errno] });

/** @type {any} */
const Zlib = function Zlib() {};

/**
 * @param {any} stream
 * @param {import('./options').Kind} kind
 * @param {any} options
 * @param {string} name The function that traces name for its jobs.
 */
function setUp(stream, kind, options, name) {
  const settings = readOptions(kind, options);
  const bytesOnly = { encoding: null, objectMode: false, writableObjectMode: false, decodeStrings: true };
  Transform.call(stream, { ...options, ...bytesOnly });
  const caller = callerOf('zlib', name);
  // A stream in a pipe starts its jobs when none of the script's code is on the stack.
  if (isSimulated) caller.locate();
  stream[STATE] = { settings, caller, room: settings.chunkSize, isBusy: false, resume: null };
  stream.bytesWritten = 0;
  // The coder is freed with its last reference. Packages such as minizlib still expect a `close`.
  stream._handle = Object.assign(native.makeCoder(settings), { close() {} });
  return stream;
}

/**
 * Node fills one chunk after another, across writes, which decides where the output is cut.
 * @type {(stream: any, step: import('native:zlib').Step) => boolean} Returns whether the step ran out of room.
 */
function account(stream, [output, taken]) {
  const state = stream[STATE];
  const room = state.room - output.byteLength;
  state.room = room || state.settings.chunkSize;
  stream.bytesWritten += taken;
  return room === 0;
}

/** @type {(stream: any, flush: number, done: Done) => void} */
function stepOnPool(stream, flush, done) {
  const state = stream[STATE];
  state.isBusy = true;
  stream._handle.start(flush, state.room, state.caller, (/** @type {import('native:zlib').Step} */ step) => {
    const [output, , left, failure] = step;
    state.isBusy = false;
    if (failure) return stream.destroy(errorOf(failure));
    if (stream.destroyed) return done();
    const hasMore = account(stream, step);
    const isWanted = output.byteLength === 0 || stream.push(Buffer.from(output));
    if (stream.destroyed) return done();
    if (hasMore && isWanted) return stepOnPool(stream, flush, done);
    if (hasMore) return void (state.resume = () => stepOnPool(stream, flush, done));
    if (left > 0 && state.settings.rejectGarbageAfterEnd) return done(stream.destroy(trailingJunk()).errored);
    // Input is left only if the compressed data has ended.
    if (left > 0) stream.push(null);
    done();
  });
}

/** @type {(stream: any, flush: number) => Uint8Array} */
function finishNow(stream, flush) {
  const { _handle: coder, [STATE]: state } = stream;
  const { maxOutputLength, rejectGarbageAfterEnd } = state.settings;
  const chunks = [];
  stream._handle = null;
  for (let length = 0, hasMore = true; hasMore;) {
    const step = coder.step(flush, state.room);
    const [output, , left, failure] = step;
    if (failure) throw errorOf(failure);
    hasMore = account(stream, step);
    length += output.byteLength;
    if (length > maxOutputLength) throw tooLarge(maxOutputLength);
    if (!hasMore && left > 0 && rejectGarbageAfterEnd) throw trailingJunk();
    chunks.push(Buffer.from(output));
  }
  return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
}

inherit(Zlib, Transform, {
  /**
   * Without `done` it works synchronously, and closes the stream. Packages call it by this name.
   * @type {(chunk: Uint8Array, flush: number, done?: Done) => Uint8Array | void}
   */
  _processChunk(chunk, flush, done) {
    if (!this._handle && done) return nextTick(done);
    const kind = numberIn(flush, 'flush', RANGES.flush, Z_NO_FLUSH);
    this._handle.feed(bytesOf(chunk), this[STATE].settings.level);
    return done ? stepOnPool(this, kind, done) : finishNow(this, kind);
  },

  /** @type {(chunk: any, encoding: string, done: Done) => void} */
  _transform(chunk, _encoding, done) {
    const { flush, finishFlush } = this[STATE].settings;
    const isLast = this.writableEnded && this.writableLength === chunk.byteLength;
    const wanted = [chunk[FLUSH] ?? flush, isLast ? finishFlush : Z_NO_FLUSH];
    this._processChunk(chunk, FLUSHES_BY_STRENGTH.findLast((kind) => wanted.includes(kind)), done);
  },

  /** @param {Done} done */
  _flush(done) {
    this._transform(Buffer.alloc(0), '', done);
  },

  /** @param {Done} done With a `_final` of its own, `finish` does not wait for the last job. */
  _final(done) {
    done();
  },

  /** @param {number} size */
  _read(size) {
    const { resume } = this[STATE];
    this[STATE].resume = null;
    resume?.();
    Transform.prototype._read.call(this, size);
  },

  /** @type {(error: unknown, done: Done) => void} */
  _destroy(error, done) {
    this._handle = null;
    done(error);
  },

  /** @type {(kind?: any, callback?: any) => void} */
  flush(kind, callback) {
    if (typeof kind === 'function') [kind, callback] = [undefined, kind];
    const marker = Object.assign(Buffer.alloc(0), { [FLUSH]: numberIn(kind, 'kind', RANGES.flush, Z_FULL_FLUSH) });
    if (!this.writableEnded) this.write(marker, '', callback);
    else if (callback && this.writableFinished) nextTick(callback);
    else if (callback) this.once('end', callback);
  },

  /** @type {(level: number, strategy: number, callback: Done) => void} */
  params(level, strategy, callback) {
    const { settings } = this[STATE];
    level = numberIn(level, 'level', RANGES.level, settings.level);
    strategy = numberIn(strategy, 'strategy', RANGES.strategy, settings.strategy);
    if (level === settings.level && strategy === settings.strategy) return nextTick(callback);
    if (settings.compresses && (strategy || settings.strategy)) {
      throw require('../../../shared/unsupported').unsupported("zlib's params() with a special strategy");
    }
    this.flush(Z_SYNC_FLUSH, (/** @type {unknown} */ error) => {
      if (error || this.destroyed) return callback?.(error);
      Object.assign(settings, { level, strategy });
      callback?.();
    });
  },

  reset() {
    if (!this._handle) throw errors().nodeError(Error, 'ERR_INTERNAL_ASSERTION', 'zlib binding closed');
    if (this[STATE].isBusy) throw new Error('Cannot reset zlib stream while a write is in progress');
    this._handle.reset();
  },

  /** @param {Done} [callback] */
  close(callback) {
    if (callback) require('../streams/finished').finished(this, callback);
    this.destroy();
  },
});

/** @type {(stream: any, buffer: Uint8Array) => unknown} */
const resultOf = (stream, buffer) => (stream[STATE].settings.info ? { buffer, engine: stream } : buffer);

/** @type {(stream: any, input: unknown) => unknown} */
function convertNow(stream, input) {
  const bytes = typeof input === 'string' ? Buffer.from(input) : bytesOf(input);
  if (!bytes) {
    throw errors().invalidArgType('buffer', ['string', 'Buffer', 'TypedArray', 'DataView', 'ArrayBuffer'], input);
  }
  return resultOf(stream, stream._processChunk(bytes, stream[STATE].settings.finishFlush));
}

/** @type {(stream: any, input: unknown, callback: any) => void} */
function convertOnPool(stream, input, callback) {
  require('../../../shared/validate').validateFunction(callback, 'callback');
  const { maxOutputLength } = stream[STATE].settings;
  /** @type {Uint8Array[]} */
  const chunks = [];
  let length = 0;
  const succeed = () => {
    stream.close();
    callback(null, resultOf(stream, Buffer.concat(chunks)));
  };
  /** @type {Done} */
  const fail = (error) => {
    stream.off('end', succeed).close();
    callback(error);
  };
  stream.on('data', (/** @type {Uint8Array} */ chunk) => {
    chunks.push(chunk);
    length += chunk.length;
    if (length > maxOutputLength) fail(tooLarge(maxOutputLength));
  });
  stream.on('error', fail).on('end', succeed).end(bytesOf(input) ?? input);
}

module.exports = { Zlib, convertNow, convertOnPool, setUp };
