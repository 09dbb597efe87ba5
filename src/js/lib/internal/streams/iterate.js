// From streams to iterators and back.

const { abortedBy, invalidArgType } = require('../errors');
const { nextTick } = require('../ticks');
const { validateAbortSignal, validateObject } = require('../validate');
const { bufferClass } = require('./base');
const { finished } = require('./finished');
const { hasEnded, hasFinished, hasInput, hasOutput, isDestroyed, isStream } = require('./kinds');
const problems = require('./problems');
const { Readable } = require('./readable');

/**
 * Destroys a stream that its consumer gives up on. If it was not done, that is an abort.
 * @type {(stream: any, error?: unknown) => void}
 */
function abandon(stream, error) {
  if (!isStream(stream) || isDestroyed(stream)) return;
  const isDone = (!hasInput(stream) || hasEnded(stream) || !stream.readable) && (!hasOutput(stream) || hasFinished(stream) || !stream.writable);
  const reason = error || (isDone ? error : problems.aborted());
  if (typeof stream.destroy === 'function') stream.destroy(reason);
  else stream.close?.();
}

/** @type {(stream: any, destroysOnReturn: boolean) => AsyncGenerator<any>} */
async function* chunksOf(stream, destroysOnReturn) {
  /** @type {((value?: unknown) => void) | undefined} */
  let wake;
  const onReadable = () => wake?.();
  let isOver = false;
  /** @type {unknown} */
  let failure;
  stream.on('readable', onReadable);
  const stopWatching = finished(stream, { writable: false }, (/** @type {unknown} */ error) => {
    isOver = true;
    failure = error;
    wake?.();
  });
  try {
    for (;;) {
      const chunk = stream.destroyed ? null : stream.read();
      if (chunk !== null) yield chunk;
      else if (failure) throw failure;
      else if (isOver) return;
      else await new Promise((resolve) => { wake = resolve; });
    }
  } catch (error) {
    failure = problems.combine(failure, error);
    isOver = true;
    throw failure;
  } finally {
    if ((failure || destroysOnReturn) && (!isOver || stream._readableState.autoDestroy)) {
      abandon(stream, null);
    } else {
      stream.off('readable', onReadable);
      stopWatching();
    }
  }
}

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

/** @type {(values: any, options?: object) => any} */
function streamOf(values, options) {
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
        if (value === null) throw problems.nullChunk();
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

module.exports = { abandon, chunksOf, streamOf, toArray };
