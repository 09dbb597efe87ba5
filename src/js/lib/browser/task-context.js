// The priority and signal that `scheduler.yield` inherits, carried from a task to its continuations.
//
// The engine has no hook for promise reactions. So once a script has a context worth inheriting,
// `then` wraps its callbacks, and `await`, which shows itself only by reading the promise's
// `constructor`, gets a reaction just ahead of its own. The script's jobs keep their order.

const { countCheckpoints } = require('native:browser');
const { queueMicrotask } = require('native:schedule');

/** @typedef {{ priority?: import('native:browser').Priority, signal?: any } | undefined} Context */

const { apply } = Reflect;
const NativePromise = Promise;

/** @type {Context} */
let context;
/** A context lasts until the next is entered, or the checkpoint ends. */
let enteredAt = -1;
let isTracking = false;
/** Whoever reads `constructor` now, it is not an `await`. */
let isInMethod = false;

const currentContext = () => (enteredAt === countCheckpoints() ? context : undefined);

/** @param {Context} entered */
function enterContext(entered) {
  context = entered;
  enteredAt = countCheckpoints();
}

/** @type {(callback: any) => any} */
function keepingContext(callback) {
  if (!isTracking || typeof callback !== 'function') return callback;
  const kept = currentContext();
  return (/** @type {unknown[]} */ ...args) => {
    enterContext(kept);
    return callback(...args);
  };
}

/** @type {(method: Function, self: unknown, args: unknown[]) => any} */
function callMethod(method, self, args) {
  const wasInMethod = isInMethod;
  isInMethod = true;
  try {
    return apply(method, self, args);
  } finally {
    isInMethod = wasInMethod;
  }
}

/** @type {(promise: any, then: Function) => void} */
function restoreAheadOfAwait(promise, then) {
  const { classOf, promiseState } = require('native:inspect');
  if (classOf(promise) !== 'Promise') return;
  const kept = currentContext();
  const restoreSchedulerContext = () => enterContext(kept);
  if (promiseState(promise)[0] !== 'pending') queueMicrotask(restoreSchedulerContext);
  else callMethod(then, promise, [restoreSchedulerContext, restoreSchedulerContext]);
}

function trackContexts() {
  if (isTracking) return;
  isTracking = true;
  const { prototype, resolve } = NativePromise;
  const { then } = prototype;
  /** @type {(owner: object, name: string, value: unknown) => void} */
  const replace = (owner, name, value) =>
    void Reflect.defineProperty(owner, name, { value, writable: true, configurable: true });

  replace(prototype, 'then', new Proxy(then, {
    apply: (_, self, args) => callMethod(then, self, args.map(keepingContext)),
  }));
  replace(NativePromise, 'resolve', new Proxy(resolve, { apply: callMethod }));
  Reflect.defineProperty(prototype, 'constructor', {
    get() {
      if (!isInMethod) restoreAheadOfAwait(this, then);
      return NativePromise;
    },
    set(value) {
      replace(this, 'constructor', value);
    },
  });
}

module.exports = { currentContext, enterContext, keepingContext, trackContexts };
