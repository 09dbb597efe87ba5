// node:async_hooks: AsyncLocalStorage and AsyncResource. `async_context.rs` carries their frames.

const frames = require('native:frames');
const { invalidArgType } = require('../shared/errors');
const { declareMissing } = require('../shared/unsupported');
const { validateFunction } = require('../shared/validate');

function startTracking() {
  /** @type {WeakMap<object, import('native:frames').Frame>} */
  const marks = new WeakMap();
  frames.startTracking({
    getMark: marks.get.bind(marks),
    setMark: marks.set.bind(marks),
    bind: (frame, callback) => (/** @type {unknown[]} */ ...args) => {
      frames.enter(frame);
      return callback(...args);
    },
  });
  // The script may have replaced the global `Promise`.
  const prototype = Object.getPrototypeOf((async () => {})());
  let { constructor } = prototype;
  // Reading `constructor` is all that we can see of an `await` of a promise.
  Object.defineProperty(prototype, 'constructor', {
    get() {
      frames.notePromise(this);
      return constructor;
    },
    set(value) {
      if (this === prototype) constructor = value;
      else Object.defineProperty(this, 'constructor', { value, writable: true, enumerable: true, configurable: true });
    },
  });
}

const currentFrame = () => frames.current() ?? null;

class AsyncLocalStorage {
  #defaultValue;
  #name;

  /** @param {{ defaultValue?: unknown, name?: unknown }} [options] */
  constructor(options = {}) {
    if (typeof options !== 'object' || options === null) throw invalidArgType('options', 'object', options);
    this.#defaultValue = options.defaultValue;
    this.#name = options.name === undefined ? '' : `${options.name}`;
    if (frames.current() === undefined) startTracking();
  }

  /** @param {Function} fn */
  static bind(fn) {
    return AsyncResource.bind(fn);
  }

  static snapshot() {
    return AsyncLocalStorage.bind((/** @type {Function} */ fn, /** @type {unknown[]} */ ...args) => fn(...args));
  }

  get name() {
    return this.#name;
  }

  disable() {
    currentFrame()?.delete(this);
  }

  /** @param {unknown} store */
  enterWith(store) {
    frames.enter(new Map(currentFrame()).set(this, store));
  }

  /** @type {(store: unknown, fn: Function, ...args: unknown[]) => unknown} */
  run(store, fn, ...args) {
    const outer = this.getStore();
    if (Object.is(outer, store)) return Reflect.apply(fn, null, args);
    this.enterWith(store);
    try {
      return Reflect.apply(fn, null, args);
    } finally {
      this.enterWith(outer);
    }
  }

  /** @type {(fn: Function, ...args: unknown[]) => unknown} */
  exit(fn, ...args) {
    return this.run(undefined, fn, ...args);
  }

  getStore() {
    const frame = currentFrame();
    return frame?.has(this) ? frame.get(this) : this.#defaultValue;
  }
}

let lastResourceId = 1;

class AsyncResource {
  #frame = currentFrame();
  #id = ++lastResourceId;

  /** @param {string} type */
  constructor(type) {
    if (typeof type !== 'string') throw invalidArgType('type', 'string', type);
  }

  /** @type {(fn: Function, type?: string, thisArg?: unknown) => Function} */
  static bind(fn, type, thisArg) {
    validateFunction(fn, 'fn');
    return new AsyncResource(type || fn.name || 'bound-anonymous-fn').bind(fn, thisArg);
  }

  /** @type {(fn: Function, thisArg?: unknown, ...args: unknown[]) => unknown} */
  runInAsyncScope(fn, thisArg, ...args) {
    const outer = currentFrame();
    frames.enter(this.#frame);
    try {
      return Reflect.apply(fn, thisArg, args);
    } finally {
      frames.enter(outer);
    }
  }

  /** @type {(fn: Function, thisArg?: unknown) => Function} */
  bind(fn, thisArg) {
    validateFunction(fn, 'fn');
    const resource = this;
    /** @type {(this: unknown, ...args: unknown[]) => unknown} */
    const bound = function (...args) {
      return resource.runInAsyncScope(fn, thisArg === undefined ? this : thisArg, ...args);
    };
    return Object.defineProperty(bound, 'length', { value: fn.length });
  }

  emitDestroy() {
    return this;
  }

  asyncId() {
    return this.#id;
  }
}

declareMissing(AsyncResource.prototype, 'AsyncResource', 'triggerAsyncId');

module.exports = { AsyncLocalStorage, AsyncResource };
declareMissing(module.exports, 'async_hooks', 'createHook executionAsyncId executionAsyncResource triggerAsyncId');
