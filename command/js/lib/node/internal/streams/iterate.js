// Converts streams to async iterators, and iterables to streams.

const { abortedBy, invalidArgType } = require('../../../shared/errors');
const { nextTick } = require('../ticks');
const { validateAbortSignal, validateObject } = require('../../../shared/validate');
const { bufferClass } = require('./base');
const { finished } = require('./finished');
const { hasEnded, hasFinished, hasReadableSide, hasWritableSide, isDestroyed, isStream } = require('./predicates');
const streamErrors = require('./errors');

/**
 * Destroys a stream that its consumer gives up on. If it had not finished, the error is an AbortError.
 * @type {(stream: any, error?: unknown) => void}
 */
function destroyUnfinished(stream, error) {
  if (!isStream(stream) || isDestroyed(stream)) return;
  const isDone = (!hasReadableSide(stream) || hasEnded(stream) || !stream.readable)
    && (!hasWritableSide(stream) || hasFinished(stream) || !stream.writable);
  const reason = error || (isDone ? error : streamErrors.aborted());
  if (typeof stream.destroy === 'function') stream.destroy(reason);
  else stream.close?.();
}

/** @typedef {{ resolve: (step: IteratorResult<unknown>) => void, reject: (error: unknown) => void }} Reply */

/** This is not a generator, because that would take one more microtask for each chunk than Node does. */
class ChunkIterator {
  #destroysOnReturn;
  /** Calls are served in order. The first may be waiting for a chunk. @type {(() => boolean)[]} */
  #calls = [];
  /** @type {(() => void) | undefined} */
  #stopWatching;
  /** @type {((value?: unknown) => void) | undefined} */
  #wake;
  #onProgress = () => this.#wake?.();
  #isStreamOver = false;
  #isClosed = false;
  /** @type {unknown} */
  #failure;

  /**
   * @param {any} stream
   * @param {boolean} destroysOnReturn
   */
  constructor(stream, destroysOnReturn) {
    this.stream = stream;
    this.#destroysOnReturn = destroysOnReturn;
  }

  next() {
    return this.#enqueue((reply) => this.#tryNext(reply));
  }

  /** @param {unknown} value */
  return(value) {
    return this.#enqueue((reply) => {
      this.#close();
      reply.resolve({ done: true, value });
      return true;
    });
  }

  /** @param {unknown} error */
  throw(error) {
    return this.#enqueue((reply) => this.#fail(error, reply));
  }

  /** @param {(reply: Reply) => boolean} tryCall Returns false if it has to be tried again later. */
  #enqueue(tryCall) {
    return new Promise((resolve, reject) => {
      if (this.#calls.push(() => tryCall({ resolve, reject })) === 1) this.#serve();
    });
  }

  #serve() {
    while (this.#calls[0]?.()) this.#calls.shift();
  }

  /** @param {Reply} reply */
  #tryNext(reply) {
    if (!this.#isClosed) this.#stopWatching ??= this.#watch();
    const chunk = this.#isClosed || this.stream.destroyed ? null : this.stream.read();
    if (typeof chunk?.then === 'function') {
      /** @param {() => boolean} settle */
      const resumeWith = (settle) => {
        this.#calls[0] = settle;
        this.#serve();
      };
      chunk.then(
        (/** @type {unknown} */ value) => resumeWith(() => this.#yield(value, reply)),
        (/** @type {unknown} */ error) => resumeWith(() => this.#fail(error, reply)),
      );
      return false;
    }
    if (chunk !== null) return this.#yield(chunk, reply);
    if (this.#failure && !this.#isClosed) return this.#fail(this.#failure, reply);
    if (!this.#isStreamOver && !this.#isClosed) {
      new Promise((resolve) => { this.#wake = resolve; }).then(() => this.#serve());
      return false;
    }
    this.#close();
    reply.resolve({ done: true, value: undefined });
    return true;
  }

  /** @type {(value: unknown, reply: Reply) => true} */
  #yield(value, reply) {
    reply.resolve({ done: false, value });
    return true;
  }

  /** @type {(error: unknown, reply: Reply) => true} */
  #fail(error, reply) {
    this.#failure = this.#isClosed ? error : streamErrors.combine(this.#failure, error);
    this.#isStreamOver = true;
    this.#close();
    reply.reject(this.#failure);
    return true;
  }

  #watch() {
    this.stream.on('readable', this.#onProgress);
    return finished(this.stream, { writable: false }, (/** @type {unknown} */ error) => {
      this.#isStreamOver = true;
      this.#failure = error;
      this.#onProgress();
    });
  }

  #close() {
    const isAttached = this.#stopWatching && !this.#isClosed;
    this.#isClosed = true;
    if (!isAttached) return;
    if ((this.#failure || this.#destroysOnReturn) && (!this.#isStreamOver || this.stream._readableState.autoDestroy)) {
      destroyUnfinished(this.stream, null);
    } else {
      this.stream.off('readable', this.#onProgress);
      this.#stopWatching?.();
    }
  }
}
const asyncGeneratorPrototype = Object.getPrototypeOf(async function* () {}).prototype;
Object.setPrototypeOf(ChunkIterator.prototype, Object.getPrototypeOf(asyncGeneratorPrototype));

/** @type {(stream: any, options?: any) => Promise<unknown[]>} */
async function toArray(stream, options) {
  validateObject(options ?? {}, 'options');
  const signal = options?.signal ?? undefined;
  validateAbortSignal(signal, 'options.signal');
  const chunks = [];
  for await (const chunk of stream) {
    if (signal?.aborted) throw abortedBy(signal);
    chunks.push(chunk);
  }
  return chunks;
}

/** @type {(Readable: any, values: any, options?: object) => any} */
function streamOf(Readable, values, options) {
  if (typeof values === 'string' || values instanceof bufferClass()) {
    const stream = new Readable({ objectMode: true, ...options });
    stream._read = () => {
      stream.push(values);
      stream.push(null);
    };
    return stream;
  }
  const isAsync = Boolean(values?.[Symbol.asyncIterator]);
  const iterator = values?.[isAsync ? Symbol.asyncIterator : Symbol.iterator]?.();
  if (!iterator) throw invalidArgType('iterable', ['Iterable'], values);
  const stream = new Readable({ objectMode: true, highWaterMark: 1, ...options });
  let isPulling = false;

  // It awaits only what is a promise, so that plain values flow without a microtask between them.
  async function pull() {
    try {
      for (;;) {
        const step = isAsync ? await iterator.next() : iterator.next();
        if (step.done) return void stream.push(null);
        const value = !isAsync && typeof step.value?.then === 'function' ? await step.value : step.value;
        if (value === null) throw streamErrors.nullChunk();
        if (!stream.push(value)) break;
      }
      isPulling = false;
    } catch (error) {
      stream.destroy(error);
    }
  }

  /** @param {unknown} error */
  async function release(error) {
    if (error !== undefined && error !== null && typeof iterator.throw === 'function') {
      const step = await iterator.throw(error);
      await step.value;
      if (step.done) return;
    }
    if (typeof iterator.return === 'function') await (await iterator.return()).value;
  }

  stream._read = () => {
    if (isPulling) return;
    isPulling = true;
    pull();
  };
  /** @type {(error: unknown, done: (error: unknown) => void) => void} */
  stream._destroy = (error, done) => {
    release(error).then(() => nextTick(done, error), (thrown) => nextTick(done, thrown || error));
  };
  return stream;
}

module.exports = { ChunkIterator, destroyUnfinished, streamOf, toArray };
