// The array-like methods of a Readable. Each takes the stream first, and returns a promise or an async generator.

const { AbortController, AbortSignal } = require('../../../web/abort');
const { abortedBy, nodeError, outOfRange } = require('../../../shared/errors');
const { validateAbortSignal, validateFunction, validateInteger, validateObject } = require('../../../shared/validate');
const { onAbort } = require('./finished');
const { destroyUnfinished } = require('./iterate');

/** @typedef {(chunk: any, context: { signal: any }) => any} Visitor */
/** @typedef {(stream: any, fn: Visitor, options?: any) => any} Operator */
/** @typedef {(result: unknown, chunk: unknown) => unknown} Picker Maps what a visitor returned to the output. */

/** A result that is left out of the output. */
const SKIP = Symbol('skip');

/** @param {any} options */
function signalOf(options) {
  validateObject(options ?? {}, 'options');
  const signal = options?.signal ?? undefined;
  validateAbortSignal(signal, 'options.signal');
  return signal;
}

/** @param {any} signal */
function checkAbort(signal) {
  if (signal?.aborted) throw abortedBy(signal);
}

/** A visitor's second argument. Its signal follows the caller's, if there is one. @param {any} signal */
const contextFor = (signal) => ({ signal: AbortSignal.any(signal ? [signal] : []) });

/** @typedef {{ signal: any, concurrency: number, capacity: number }} Limits */

/**
 * Runs `fn` on several chunks at a time, and returns the results in the order of the chunks.
 * @type {(stream: any, fn: Visitor, limits: Limits) => AsyncGenerator<any>}
 */
async function* inOrder(stream, fn, { signal, concurrency, capacity }) {
  const context = contextFor(signal);
  /** @type {Promise<unknown>[]} */
  const results = [];
  /** @type {((value?: unknown) => void)[]} */
  const waiters = [];
  const state = { running: 0, isStopped: false, isExhausted: false };
  const nextChange = () => new Promise((resolve) => { waiters.push(resolve); });
  const notify = () => waiters.splice(0).forEach((wake) => wake());

  /** @param {Promise<unknown>} result */
  function track(result) {
    state.running++;
    results.push(result);
    result.catch(() => { state.isStopped = true; }).then(() => {
      state.running--;
      notify();
    });
    notify();
  }

  async function feed() {
    try {
      for await (const chunk of stream) {
        if (state.isStopped) break;
        checkAbort(signal);
        track(Promise.resolve(fn(chunk, context)));
        while (!state.isStopped && (state.running >= concurrency || results.length >= capacity)) await nextChange();
      }
    } catch (error) {
      track(Promise.reject(error));
    }
    state.isExhausted = true;
    notify();
  }

  feed();
  try {
    while (results.length > 0 || !state.isExhausted) {
      if (results.length === 0) {
        await nextChange();
        continue;
      }
      const result = await results[0];
      checkAbort(signal);
      if (result !== SKIP) yield result;
      results.shift();
      notify();
    }
  } finally {
    state.isStopped = true;
    notify();
  }
}

/**
 * Checks the arguments now, and starts on the first request for a result.
 * @type {(stream: any, fn: Visitor, options: any, pick?: Picker) => AsyncGenerator<any>}
 */
function visit(stream, fn, options, pick) {
  validateFunction(fn, 'fn');
  const signal = signalOf(options);
  const concurrency = Math.floor(options?.concurrency ?? 1);
  validateInteger(concurrency, 'options.concurrency', 1);
  const spare = Math.floor(options?.highWaterMark ?? concurrency - 1);
  validateInteger(spare, 'options.highWaterMark', 0);
  /** @type {Visitor} */
  const visitor = pick ? async (chunk, context) => pick(await fn(chunk, context), chunk) : fn;
  return inOrder(stream, visitor, { signal, concurrency, capacity: concurrency + spare });
}

/** @type {Picker} */
const keepIfTrue = (result, chunk) => (result ? chunk : SKIP);

/** @type {<T>(results: AsyncGenerator<T>, otherwise: T) => Promise<T>} */
async function firstOf(results, otherwise) {
  for await (const result of results) return result;
  return otherwise;
}

/** @param {AsyncGenerator<any>} results */
async function* flatten(results) {
  for await (const result of results) yield* result;
}

/** @type {(stream: any, from: number, to: number, signal: any) => AsyncGenerator<any>} */
async function* slice(stream, from, to, signal) {
  checkAbort(signal);
  let index = 0;
  for await (const chunk of stream) {
    checkAbort(signal);
    if (index >= from && index < to) yield chunk;
    if (++index >= to) return;
  }
}

/** @param {unknown} value */
function toCount(value) {
  const count = Number(value) || 0;
  if (count < 0) throw outOfRange('number', '>= 0', count);
  return count;
}

/** @type {(stream: any, reducer: Function, ...rest: any[]) => Promise<unknown>} */
async function reduce(stream, reducer, ...rest) {
  validateFunction(reducer, 'reducer');
  const signal = signalOf(rest[1]);
  if (signal?.aborted) destroyUnfinished(stream.once('error', () => {}), abortedBy(signal));
  checkAbort(signal);
  const controller = new AbortController();
  const stopListening = signal && onAbort(signal, () => controller.abort());
  let total = rest.length > 0 ? rest[0] : SKIP;
  try {
    for await (const chunk of stream) {
      checkAbort(signal);
      total = total === SKIP ? chunk : await reducer(total, chunk, { signal: controller.signal });
    }
  } finally {
    stopListening?.();
    controller.abort();
  }
  if (total !== SKIP) return total;
  throw nodeError(TypeError, 'ERR_MISSING_ARGS', 'Reduce of an empty stream requires an initial value');
}

/** @type {Record<string, Operator>} */
module.exports = {
  map: (stream, fn, options) => visit(stream, fn, options),
  filter: (stream, fn, options) => visit(stream, fn, options, keepIfTrue),
  flatMap: (stream, fn, options) => flatten(visit(stream, fn, options)),
  drop: (stream, count, options) => slice(stream, toCount(count), Infinity, signalOf(options)),
  take: (stream, count, options) => slice(stream, 0, toCount(count), signalOf(options)),
  forEach: async (stream, fn, options) => firstOf(visit(stream, fn, options, () => SKIP), undefined),
  find: async (stream, fn, options) => firstOf(visit(stream, fn, options, keepIfTrue), undefined),
  some: async (stream, fn, options) => firstOf(visit(stream, fn, options, (holds) => (holds ? true : SKIP)), false),
  every: async (stream, fn, options) => firstOf(visit(stream, fn, options, (holds) => (holds ? SKIP : false)), true),
  reduce,
};
