const { abortedBy, nodeError } = require('../../shared/errors');
const { Timeout, Immediate, clearTimeout, clearImmediate } = require('../internal/timers');
const { validateAbortSignal, validateBoolean, validateNumber, validateObject } = require('../../shared/validate');

/** @typedef {{ signal?: any, ref?: boolean }} Options */

/**
 * @param {unknown} delay
 * @param {Options} options
 */
function checkArguments(delay, options) {
  if (delay !== undefined) validateNumber(delay, 'delay');
  validateObject(options, 'options');
  const { signal, ref = true } = options;
  validateAbortSignal(signal, 'options.signal');
  validateBoolean(ref, 'options.ref');
  if (signal?.aborted) throw abortedBy(signal);
  return { signal, ref };
}

/** @type {(signal: any, listener: () => void) => { [Symbol.dispose](): void }} */
const onAbort = (signal, listener) => require('../events').addAbortListener(signal, listener);

/**
 * @param {unknown} delay
 * @param {Options} options
 * @param {(resolve: (value: unknown) => void, ref: boolean) => Timeout | Immediate} start
 * @param {(started: unknown) => void} cancel
 */
function promiseOf(delay, options, start, cancel) {
  let checked;
  try {
    checked = checkArguments(delay, options);
  } catch (error) {
    return Promise.reject(error);
  }
  const { signal, ref } = checked;
  const { promise, resolve, reject } = Promise.withResolvers();
  const started = start(resolve, ref);
  if (!signal) return promise;
  const listener = onAbort(signal, () => {
    if (started._destroyed) return;
    cancel(started);
    reject(abortedBy(signal));
  });
  // These extra promises make it take as many microtask turns as on Node.
  const followed = new Promise((settle, fail) => promise.then(settle, fail));
  return new Promise((settle, fail) => followed.finally(() => listener[Symbol.dispose]()).then(settle, fail));
}

/** @type {(delay?: number, value?: unknown, options?: Options) => Promise<unknown>} */
function setTimeout(delay, value, options = {}) {
  return promiseOf(delay, options, (resolve, ref) => new Timeout(resolve, delay, [value], false, ref), clearTimeout);
}

/** @type {(value?: unknown, options?: Options) => Promise<unknown>} */
function setImmediate(value, options = {}) {
  return promiseOf(undefined, options, (resolve, ref) => {
    const immediate = new Immediate(resolve, [value]);
    return ref ? immediate : immediate.unref();
  }, clearImmediate);
}

/**
 * @param {number} [delay]
 * @param {unknown} [value]
 * @param {Options} [options]
 */
async function* setInterval(delay, value, options = {}) {
  const { signal, ref } = checkArguments(delay, options);
  let backlog = 0;
  /** @type {((value?: unknown) => void) | undefined} */
  let wake;
  /** @param {() => unknown} makeValue */
  const wakeWith = (makeValue) => {
    wake?.(makeValue());
    wake = undefined;
  };
  const interval = new Timeout(() => {
    backlog++;
    wakeWith(() => undefined);
  }, delay, undefined, true, ref);
  const listener = signal && onAbort(signal, () => {
    clearTimeout(interval);
    wakeWith(() => Promise.reject(abortedBy(signal)));
  });
  try {
    while (!signal?.aborted) {
      if (backlog === 0) await new Promise((resolve) => (wake = resolve));
      for (; backlog > 0; backlog--) yield value;
    }
    throw abortedBy(signal);
  } finally {
    clearTimeout(interval);
    listener?.[Symbol.dispose]();
  }
}

/** @type {Scheduler | undefined} */
let scheduler = undefined;

/** @param {unknown} receiver */
function checkReceiver(receiver) {
  if (receiver === scheduler) return;
  throw nodeError(TypeError, 'ERR_INVALID_THIS', 'Value of "this" must be of type Scheduler');
}

class Scheduler {
  constructor() {
    if (scheduler) throw nodeError(TypeError, 'ERR_ILLEGAL_CONSTRUCTOR', 'Illegal constructor');
  }

  yield() {
    checkReceiver(this);
    return setImmediate();
  }

  /**
   * @param {number} delay
   * @param {Options} [options]
   */
  wait(delay, options) {
    checkReceiver(this);
    return setTimeout(delay, undefined, options);
  }
}

scheduler = new Scheduler();

module.exports = { setTimeout, setImmediate, setInterval, scheduler };
