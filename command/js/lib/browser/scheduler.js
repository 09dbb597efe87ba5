// scheduler.postTask and scheduler.yield. The loop decides the order of their tasks.

const browser = require('native:browser');
const { AbortSignal } = require('../web/abort');
const { defineInterface, illegalConstructor } = require('../web/interface');
const { requireFunction } = require('./handles');
const { currentContext, enterContext, trackContexts } = require('./task-context');
const { priorityOf, toPriority, waitOn } = require('./task-signal');

/** @typedef {import('native:browser').Priority} Priority */

const NativePromise = Promise;
const MAX_DELAY = 2 ** 32 - 1;

/** @param {any} options */
function readOptions(options) {
  if (options !== undefined && Object(options) !== options && options !== null) {
    throw new TypeError("The provided value is not of type 'SchedulerPostTaskOptions'.");
  }
  const { delay = 0, priority, signal } = options ?? {};
  const ms = Math.trunc(+delay);
  if (!(ms >= 0 && ms <= Number.MAX_SAFE_INTEGER)) throw new TypeError(`The delay ${ms} is out of range.`);
  if (signal !== undefined && !(signal instanceof AbortSignal)) throw new TypeError('The signal is no AbortSignal.');
  return { ms: Math.min(ms, MAX_DELAY), priority: priority === undefined ? undefined : toPriority(priority), signal };
}

/**
 * Posts a task that obeys the signal's aborts and priority changes until `work` has run.
 * @param {import('./task-context').Context} context
 * @param {(reason: unknown) => void} reject
 * @param {(task: () => void, priority: Priority) => number} post
 * @param {() => void} work
 */
function schedule(context, reject, post, work) {
  const { priority, signal } = context ?? {};
  if (signal?.aborted) return reject(signal.reason);
  const id = post(() => {
    work();
    stopWaiting?.();
  }, priority ?? priorityOf(signal) ?? 'user-visible');
  const stopWaiting = signal && waitOn(signal, {
    abort() {
      browser.cancel(id);
      reject(signal.reason);
    },
    move: (changed) => priority ?? browser.setPriority(id, changed),
  });
}

/** @type {(callback: () => unknown, resolve: (value: unknown) => void, reject: (reason: unknown) => void) => void} */
function settleAfterMicrotasks(callback, resolve, reject) {
  let settle = resolve;
  let outcome;
  try {
    outcome = callback();
  } catch (thrown) {
    [settle, outcome] = [reject, thrown];
  }
  browser.checkpoint();
  settle(outcome);
}

class Scheduler {
  constructor() {
    throw illegalConstructor();
  }

  /** @type {(callback: () => unknown, options?: unknown) => Promise<unknown>} */
  postTask(callback, options = undefined) {
    return new NativePromise((resolve, reject) => {
      requireFunction(callback, 'postTask');
      const { ms, ...context } = readOptions(options);
      if (context.signal || (context.priority ?? 'user-visible') !== 'user-visible') trackContexts();
      schedule(context, reject, (task, priority) => browser.postTask(task, priority, ms, callback), () => {
        enterContext(context);
        settleAfterMicrotasks(callback, resolve, reject);
      });
    });
  }

  yield() {
    return new NativePromise((resolve, reject) => {
      schedule(currentContext(), reject, browser.postContinuation, () => resolve(undefined));
    });
  }
}
defineInterface(Scheduler);

module.exports = { Scheduler, scheduler: Object.create(Scheduler.prototype) };
