// The priority and signal that `scheduler.yield` inherits, carried from a task to its continuations.
//
// The engine has no hook for promise reactions, but `then` and `await` both read the promise's
// `constructor` first. So once a script has a context worth inheriting, that read adds a reaction
// just ahead of theirs, which restores the context. The script's jobs keep their order.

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
/** Set during calls that read `constructor` without adding a reaction for the script. */
let isInMethod = false;

const currentContext = () => (enteredAt === countCheckpoints() ? context : undefined);

/** @param {Context} entered */
function enterContext(entered) {
  context = entered;
  enteredAt = countCheckpoints();
}

/** Makes a job that restores the current context. `explain` recognises the job by its name, and hides it. */
function makeRestorer() {
  const kept = currentContext();
  return function restoreSchedulerContext() {
    enterContext(kept);
  };
}

/** The microtask that is queued next will have the present context. */
function passOnContext() {
  if (isTracking) queueMicrotask(makeRestorer());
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
function restoreAheadOfReaction(promise, then) {
  const { classOf, promiseState } = require('native:inspect');
  if (classOf(promise) !== 'Promise') return;
  if (promiseState(promise)[0] === 'pending') callMethod(then, promise, [makeRestorer(), makeRestorer()]);
  else passOnContext();
}

function trackContexts() {
  if (isTracking) return;
  isTracking = true;
  const { prototype, resolve } = NativePromise;
  const { then } = prototype;
  /** @type {(owner: object, name: string, value: unknown) => void} */
  const replace = (owner, name, value) =>
    void Reflect.defineProperty(owner, name, { value, writable: true, configurable: true });

  replace(NativePromise, 'resolve', new Proxy(resolve, { apply: callMethod }));
  Reflect.defineProperty(prototype, 'constructor', {
    get() {
      if (!isInMethod) restoreAheadOfReaction(this, then);
      return NativePromise;
    },
    set(value) {
      replace(this, 'constructor', value);
    },
  });
}

module.exports = { currentContext, enterContext, passOnContext, trackContexts };
