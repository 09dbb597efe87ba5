// The state of a Writable: its queue, the write in progress, and the way from `end()` to 'finish'.

const { nextTick } = require('../ticks');
const { StreamState } = require('./base');
const { fail, noteError } = require('./lifecycle');

const streamErrors = () => require('./errors');

/** @typedef {(error?: any) => void} Done */
/** @typedef {{ chunk: any, encoding: string, callback: Done }} Write */

/** The callback of a write that was given none. @type {Done} */
const noop = () => {};

class WritableState extends StreamState {
  #stream;
  /** @type {Write[]} */
  #queue = [];
  #queueStart = 0;
  #isFlushing = false;
  /** The callback of the write in progress. @type {Done | null} */
  #currentCallback = null;
  /**
   * Writes that complete synchronously and have the same callback are reported from one tick.
   * @type {{ callback: Done, count: number } | null}
   */
  #batch = null;
  #isReportDue = false;
  /** @type {Done[]} */
  endCallbacks = [];
  writelen = 0;
  /** How many callbacks have yet to be called. 'finish' waits for them. */
  pendingcb = 0;
  corked = 0;
  writing = false;
  needDrain = false;
  ending = false;
  finalCalled = false;
  prefinished = false;
  finished = false;
  /** @type {boolean | undefined} */
  writable = undefined;

  /**
   * @param {any} options
   * @param {any} stream
   * @param {boolean} [isDuplex]
   */
  constructor(options, stream, isDuplex) {
    super(options, isDuplex ? 'writable' : undefined);
    this.#stream = stream;
    this.decodeStrings = options.decodeStrings !== false;
    /** @type {Done} */
    this.onwrite = (error) => this.#written(error);
  }

  getBuffer() {
    return this.#queue.slice(this.#queueStart);
  }

  get bufferedRequestCount() {
    return this.#queue.length - this.#queueStart;
  }

  /** @type {(chunk: any, encoding: string, callback: Done) => boolean} Whether there is room for more. */
  accept(chunk, encoding, callback) {
    const size = this.objectMode ? 1 : chunk.length;
    this.pendingcb++;
    this.length += size;
    if (this.writing || this.corked > 0 || this.errored || !this.constructed) {
      this.#queue.push({ chunk, encoding, callback });
    } else {
      this.#begin(size, callback);
      this.#stream._write(chunk, encoding, this.onwrite);
      this.sync = false;
    }
    const hasRoom = this.length < this.highWaterMark || this.length === 0;
    if (!hasRoom) this.needDrain = true;
    return hasRoom && !this.errored && !this.destroyed;
  }

  /** @type {(size: number, callback: Done) => void} */
  #begin(size, callback) {
    this.writelen = size;
    this.#currentCallback = callback;
    this.writing = this.sync = true;
  }

  /** Starts what is queued, unless something holds it back. */
  flush() {
    if (this.writing || this.corked > 0 || this.#isFlushing || this.destroyed || !this.constructed) return;
    this.#isFlushing = true;
    if (this.bufferedRequestCount > 1 && this.#stream._writev) this.#flushTogether();
    else this.#flushInTurn();
    this.#isFlushing = false;
  }

  #flushTogether() {
    const writes = this.getBuffer();
    const callbacks = writes.map((write) => write.callback).filter((callback) => callback !== noop);
    this.pendingcb -= writes.length - 1;
    /** @type {Done} */
    const callAll = (error) => callbacks.forEach((callback) => callback(error));
    this.#begin(this.length, callbacks.length === 0 ? noop : callAll);
    this.#drop(writes.length);
    Object.defineProperty(writes, 'allBuffers', { value: writes.every((write) => write.encoding === 'buffer') });
    this.#stream._writev(writes, this.onwrite);
    this.sync = false;
  }

  #flushInTurn() {
    while (this.bufferedRequestCount > 0 && !this.writing) {
      const { chunk, encoding, callback } = this.#queue[this.#queueStart];
      this.#drop(1);
      this.#begin(this.objectMode ? 1 : chunk.length, callback);
      if (this.destroyed) this.#written(streamErrors().destroyed('write'));
      else this.#stream._write(chunk, encoding, this.onwrite);
      this.sync = false;
    }
  }

  /** @param {number} count */
  #drop(count) {
    this.#queueStart += count;
    if (this.#queueStart * 2 < this.#queue.length) return;
    this.#queue = this.getBuffer();
    this.#queueStart = 0;
  }

  /** @param {unknown} error */
  #written(error) {
    const callback = this.#currentCallback;
    if (callback === null) return fail(this.#stream, streamErrors().calledTwice());
    const wasImmediate = this.sync;
    this.#currentCallback = null;
    this.writing = false;
    this.length -= this.writelen;
    this.writelen = 0;
    if (error) {
      noteError(this.#stream, error);
      const reportFailedWrite = () => {
        this.pendingcb--;
        callback(error);
        this.failPending();
        fail(this.#stream, error);
      };
      return wasImmediate ? nextTick(reportFailedWrite) : reportFailedWrite();
    }
    if (this.#queue.length > 0) this.flush();
    if (wasImmediate) this.#reportLater(callback);
    else this.#report(callback, 1);
  }

  /** @param {Done} callback */
  #reportLater(callback) {
    if (callback === noop) {
      // In object mode, Node takes a tick even for a write with no callback, which delays 'finish'.
      const needsTick = this.objectMode || (this.needDrain && this.length === 0);
      if (this.#isReportDue || !needsTick) {
        this.pendingcb--;
        return this.finishIfDone(true);
      }
    } else if (this.#batch?.callback === callback) {
      this.#batch.count++;
      return;
    }
    const batch = { callback, count: 1 };
    if (callback !== noop) this.#batch = batch;
    this.#isReportDue = true;
    const reportWrite = () => {
      if (callback !== noop) this.#batch = null;
      this.#report(callback, batch.count);
    };
    nextTick(reportWrite);
  }

  /** @type {(callback: Done, count: number) => void} */
  #report(callback, count) {
    this.#isReportDue = false;
    if (this.needDrain && this.length === 0 && !this.ending && !this.destroyed) {
      this.needDrain = false;
      this.#stream.emit('drain');
    }
    for (let i = 0; i < count; i++) {
      this.pendingcb--;
      callback(null);
    }
    if (this.destroyed) this.failPending();
    this.finishIfDone(true);
  }

  /** Passes an error to the callbacks of the queued writes and of `end`. */
  failPending() {
    if (this.writing) return;
    const writes = this.getBuffer();
    this.#drop(writes.length);
    for (const { chunk, callback } of writes) {
      this.length -= this.objectMode ? 1 : chunk.length;
      callback(this.errored ?? streamErrors().destroyed('write'));
    }
    for (const callback of this.endCallbacks.splice(0)) callback(this.errored ?? streamErrors().destroyed('end'));
  }

  get #canFinish() {
    return this.ending && this.constructed && this.length === 0 && this.#queue.length === 0
      && !this.writing && !this.#isFlushing
      && !this.finished && !this.destroyed && !this.errored && !this.errorEmitted && !this.closeEmitted;
  }

  /** @param {boolean} mustDefer */
  finishIfDone(mustDefer) {
    if (!this.ending || !this.#canFinish) return;
    if (!this.prefinished && !this.finalCalled) this.#runFinal();
    if (this.pendingcb > 0) return;
    const emitFinish = () => {
      this.pendingcb--;
      if (this.#canFinish) this.#finish();
    };
    this.pendingcb++;
    if (mustDefer) nextTick(emitFinish);
    else emitFinish();
  }

  #runFinal() {
    const stream = this.#stream;
    if (typeof stream._final !== 'function') {
      this.prefinished = true;
      stream.emit('prefinish');
      return;
    }
    let wasCalled = false;
    const emitFinish = () => {
      this.pendingcb--;
      this.#finish();
    };
    /** @type {Done} */
    const done = (error) => {
      if (wasCalled) return fail(stream, error ?? streamErrors().calledTwice());
      wasCalled = true;
      this.pendingcb--;
      if (error) {
        for (const callback of this.endCallbacks.splice(0)) callback(error);
        fail(stream, error, this.sync);
      } else if (this.#canFinish) {
        this.prefinished = true;
        stream.emit('prefinish');
        this.pendingcb++;
        nextTick(emitFinish);
      }
    };
    this.pendingcb++;
    this.finalCalled = this.sync = true;
    try {
      stream._final(done);
    } catch (error) {
      done(error);
    }
    this.sync = false;
  }

  #finish() {
    const stream = this.#stream;
    this.finished = true;
    for (const callback of this.endCallbacks.splice(0)) callback(null);
    stream.emit('finish');
    const rState = stream._readableState;
    const isInputOver = !rState || (rState.autoDestroy && (rState.endEmitted || rState.readable === false));
    if (this.autoDestroy && isInputOver) stream.destroy();
  }
}

module.exports = { WritableState, noop };
