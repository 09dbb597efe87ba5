// `pipeline`: joins streams, iterables and functions, and tears all of them down if one fails.

const { abortedBy, describeValue, invalidArgType } = require('../../../shared/errors');
const { nextTick } = require('../ticks');
const { validateAbortSignal, validateFunction } = require('../../../shared/validate');
const { PassThrough } = require('./duplex');
const { finished, onAbort } = require('./finished');
const { destroyUnfinished, streamOf } = require('./iterate');
const { hasEnded, hasReadableSide, isReadable, isStream } = require('./predicates');
const { isStandardOutput } = require('./pipe');
const { Readable } = require('./readable');
const streamErrors = require('./errors');

/** @typedef {(error?: any, value?: unknown) => void} Done */

/** @param {any} value */
const isIterable = (value) => typeof (value?.[Symbol.asyncIterator] ?? value?.[Symbol.iterator]) === 'function';

/** @param {any} error */
const isPrematureClose = (error) => error?.code === 'ERR_STREAM_PREMATURE_CLOSE';

/** @type {(expected: string, from: string, value: unknown) => Error} */
const badReturn = (expected, from, value) => streamErrors.codedError('ERR_INVALID_RETURN_VALUE',
  `Expected ${expected} to be returned from the "${from}" function but got ${describeValue(value)}.`, TypeError);

class Pipeline {
  #callback;
  /** @type {any} */
  #controller;
  #isOver = false;
  /** How many ends are still awaited. */
  #pendingEnds = 0;
  /** @type {any} */
  #error;
  /** @type {unknown} */
  #value;
  /** @type {((error: unknown) => void)[]} */
  #teardowns = [];
  /**
   * These remove our listeners from a last stream that is still readable, so that we do not swallow its later errors.
   * @type {(() => void)[]}
   */
  #cleanups = [];
  #ignoreSignal;

  /**
   * @param {Done} callback
   * @param {any} signal
   */
  constructor(callback, signal) {
    this.#callback = callback;
    const abort = () => this.#settle(abortedBy(signal), false);
    if (signal?.aborted) require('../ticks').queueMicrotask(abort);
    else if (signal) this.#ignoreSignal = onAbort(signal, abort);
  }

  /** @returns {Done} */
  #expectEnd() {
    this.#pendingEnds++;
    return (error) => this.#settle(error, --this.#pendingEnds === 0);
  }

  /** @type {(error: any, isLast: boolean) => void} */
  #settle(error, isLast) {
    // The teardown itself causes premature closes and aborts, so any other error is more informative.
    if (error && (!this.#error || isPrematureClose(this.#error) || this.#error.name === 'AbortError')) {
      this.#error = error;
    }
    if (!this.#error && !isLast) return;
    for (const tearDown of this.#teardowns.splice(0)) tearDown(this.#error);
    this.#ignoreSignal?.();
    this.#isOver = true;
    this.#controller?.abort();
    if (!isLast) return;
    if (!this.#error) this.#cleanups.forEach((cleanUp) => cleanUp());
    nextTick(this.#callback, this.#error, this.#value);
  }

  get #stageOptions() {
    this.#controller ??= new (/** @type {any} */ (globalThis).AbortController)();
    if (this.#isOver) this.#controller.abort();
    return { signal: this.#controller.signal };
  }

  /** @type {(stream: any, readable: boolean, writable: boolean) => () => void} */
  #destroyOnFailure(stream, readable, writable) {
    let isDone = false;
    stream.on('close', () => { isDone = true; });
    this.#teardowns.push((error) => isDone || destroyUnfinished(stream, error || streamErrors.destroyed('pipe')));
    return finished(stream, { readable, writable }, (/** @type {unknown} */ error) => { isDone = !error; });
  }

  /** @type {(stages: any[], endsLast: boolean) => any} */
  join(stages, endsLast) {
    /** @type {any} */
    let upstream;
    stages.forEach((stage, index) => {
      const isLast = index === stages.length - 1;
      const ends = (endsLast || !isLast) && !isStandardOutput(stage);
      const next = stages[index + 1];
      if (isStream(stage) && (next?.closed || next?.destroyed)) {
        throw streamErrors.codedError('ERR_STREAM_UNABLE_TO_PIPE', 'Cannot pipe to a closed or destroyed stream');
      }
      if (isStream(stage)) this.#watchStream(stage, index === 0, isLast, ends);
      if (index === 0) upstream = this.#open(stage);
      else if (typeof stage === 'function') upstream = this.#call(stage, upstream, index, isLast, ends);
      else if (isStream(stage)) upstream = this.#connect(upstream, stage, isLast, ends);
      else throw invalidArgType('body', ['Stream', 'Function'], stage);
    });
    return upstream;
  }

  /** @type {(stream: any, isFirst: boolean, isLast: boolean, ends: boolean) => void} */
  #watchStream(stream, isFirst, isLast, ends) {
    const stopWatching = ends ? this.#destroyOnFailure(stream, !isLast, !isFirst) : undefined;
    /** @param {any} error */
    const onError = (error) => {
      if (error && error.name !== 'AbortError' && !isPrematureClose(error)) this.#settle(error, false);
    };
    stream.on('error', onError);
    if (!isLast || !isReadable(stream)) return;
    this.#cleanups.push(() => {
      stopWatching?.();
      stream.removeListener('error', onError);
    });
  }

  /** @param {any} stage */
  #open(stage) {
    const source = typeof stage === 'function' ? stage(this.#stageOptions) : stage;
    if (isIterable(source) || hasReadableSide(source)) return source;
    if (typeof stage === 'function') throw badReturn('Iterable, AsyncIterable or Stream', 'source', source);
    if (typeof stage?.then === 'function') return streamOf(Readable, [stage]);
    throw invalidArgType('body', ['Stream', 'Iterable', 'AsyncIterable', 'Function', 'Promise'], stage);
  }

  /** @type {(stage: Function, upstream: any, index: number, isLast: boolean, ends: boolean) => any} */
  #call(stage, upstream, index, isLast, ends) {
    const result = stage(upstream, this.#stageOptions);
    if (!isLast) {
      if (typeof result?.[Symbol.asyncIterator] !== 'function') {
        throw badReturn('AsyncIterable', `transform[${index - 1}]`, result);
      }
      return result;
    }
    const tail = new PassThrough({ objectMode: true });
    if (typeof result?.then === 'function') {
      const done = this.#expectEnd();
      result.then((/** @type {unknown} */ value) => {
        this.#value = value;
        if (value !== undefined && value !== null) tail.write(value);
        if (ends) tail.end();
        done();
      }, (/** @type {unknown} */ error) => {
        tail.destroy(error);
        done(error);
      });
    } else if (typeof result?.[Symbol.asyncIterator] === 'function') {
      writeAll(result, tail, ends, this.#expectEnd());
    } else {
      throw badReturn('AsyncIterable or Promise', 'destination', result);
    }
    // The callback gets any error, so the script need not listen for one on this stream.
    tail.on('error', () => {});
    this.#teardowns.push((error) => error && destroyUnfinished(tail, error));
    return tail;
  }

  /** @type {(source: any, target: any, isLast: boolean, ends: boolean) => any} */
  #connect(source, target, isLast, ends) {
    if (!hasReadableSide(source)) {
      if (!isIterable(source)) throw invalidArgType('val', ['Readable', 'Iterable', 'AsyncIterable'], source);
      writeAll(source, target, ends, this.#expectEnd());
      return target;
    }
    const [sourceDone, targetDone] = [this.#expectEnd(), this.#expectEnd()];
    let wasEnded = false;
    target.on('close', () => wasEnded || this.#settle(streamErrors.prematureClose(), false));
    source.pipe(target, { end: false });
    const endTarget = () => {
      wasEnded = true;
      target.end();
    };
    if (!ends) targetDone();
    else if (hasEnded(source)) nextTick(endTarget);
    else source.once('end', endTarget);
    finished(source, { readable: true, writable: false }, (/** @type {unknown} */ error) => {
      const state = source._readableState;
      // A source that closed with all of its data pushed may still deliver it.
      const mayDeliver = isPrematureClose(error) && state?.ended && !state.errored && !state.errorEmitted;
      if (mayDeliver) source.once('end', sourceDone).once('error', sourceDone);
      else sourceDone(error);
    });
    if (!ends) return target;
    const stopWatching = finished(target, { readable: false, writable: true }, targetDone);
    if (isLast && isReadable(target)) this.#cleanups.push(stopWatching);
    return target;
  }
}

/**
 * Writes an iterable to a stream, at the stream's pace.
 * @type {(values: any, target: any, ends: boolean, done: Done) => Promise<void>}
 */
async function writeAll(values, target, ends, done) {
  /** @type {unknown} */
  let failure;
  /** @type {(() => void) | undefined} */
  let wake;
  /** @param {unknown} [error] */
  const onProgress = (error) => {
    failure = error || failure;
    wake?.();
  };
  const progress = () => new Promise((resolve, reject) => {
    wake = () => (failure ? reject(failure) : resolve(undefined));
    if (failure) wake();
  });
  target.on('drain', onProgress);
  const stopWatching = finished(target, { readable: false }, onProgress);
  try {
    if (target.writableNeedDrain) await progress();
    for await (const value of values) {
      if (!target.write(value)) await progress();
    }
    if (ends) {
      target.end();
      await progress();
    }
    done();
  } catch (error) {
    done(streamErrors.combine(failure, error));
  } finally {
    stopWatching();
    target.off('drain', onProgress);
  }
}

/** @type {(stages: any[], callback: Done, options?: { signal?: unknown, end?: boolean }) => any} */
function runPipeline(stages, callback, options = {}) {
  if (stages.length === 1 && Array.isArray(stages[0])) [stages] = stages;
  if (stages.length < 2) {
    throw streamErrors.codedError('ERR_MISSING_ARGS', 'The "streams" argument must be specified', TypeError);
  }
  validateAbortSignal(options.signal, 'options.signal');
  return new Pipeline(callback, options.signal).join(stages, options.end !== false);
}

/** @param {any[]} stages The last is the callback. */
function pipeline(...stages) {
  validateFunction(stages.at(-1), 'streams[stream.length - 1]');
  return runPipeline(stages.slice(0, -1), stages.at(-1));
}

module.exports = { isIterable, pipeline, runPipeline };
