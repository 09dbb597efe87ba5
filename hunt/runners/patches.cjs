// Ways to get between a runner and its own objects. None changes the order in which callbacks run.
'use strict';

const Module = require('node:module');

const { apply } = Reflect;
const { defineProperty, getOwnPropertyDescriptor } = Object;
const { then } = Promise.prototype;

/**
 * An object or function of a runner's. Its shape is private, and differs between versions.
 * @typedef {any} Foreign
 */

/** @type {(error: unknown) => void} */
let errorHandler = () => {};

/** @param {(error: unknown) => void} handler Gets what a listener throws, which must not reach the runner. */
function onListenerError(handler) {
  errorHandler = handler;
}

/**
 * @param {Function} listener
 * @param {unknown[]} args
 * @param {unknown} [self]
 */
function notify(listener, args, self) {
  try {
    apply(listener, self, args);
  } catch (error) {
    errorHandler(error);
  }
}

/**
 * Replaces a method, and throws if there is none. The wrapper gets the original, bound, and then the arguments.
 * @param {Foreign} object
 * @param {string} name
 * @param {(this: Foreign, original: (...args: Foreign[]) => Foreign, ...args: Foreign[]) => unknown} wrapper
 * @returns {() => void} Puts the original back.
 */
function wrap(object, name, wrapper) {
  const original = object?.[name];
  if (typeof original !== 'function') throw new Error(`the method ${name} is missing`);
  const before = getOwnPropertyDescriptor(object, name);
  // A proxy keeps the name and length, by which runners tell whether a function takes `done`.
  const value = new Proxy(original, {
    apply: (_, self, args) => apply(wrapper, self, [original.bind(self), ...args]),
  });
  defineProperty(object, name, { value, writable: true, configurable: true, enumerable: before?.enumerable });
  return () => void (before ? defineProperty(object, name, before) : delete object[name]);
}

/**
 * Calls back before each call of a method, and throws if there is none.
 * @param {Foreign} object
 * @param {string} name
 * @param {(this: Foreign, ...args: Foreign[]) => void} listener
 */
function listen(object, name, listener) {
  wrap(object, name, function (original, ...args) {
    notify(listener, args, this);
    return original(...args);
  });
}

/**
 * As listen, for a method that the runner calls only if it is there.
 * @type {typeof listen}
 */
function implement(object, name, listener) {
  object[name] ??= () => {};
  listen(object, name, listener);
}

/**
 * Looks at a promise's outcome before its owner does, without making the owner wait a tick longer.
 * @template T
 * @param {Promise<T>} promise
 * @param {(value: T) => void} onValue
 * @param {(error: unknown) => void} [onError]
 */
function observe(promise, onValue, onError = () => {}) {
  apply(then, promise, [(/** @type {T} */ value) => notify(onValue, [value]), onError]);
  return promise;
}

/**
 * Calls back whenever an object that inherits from `prototype` first assigns the property `name`.
 * This reaches objects that no module exports.
 * @param {object} prototype
 * @param {string} name
 * @param {(object: Foreign) => void} listener
 * @returns {() => void} Ends it.
 */
function onAssign(prototype, name, listener) {
  defineProperty(prototype, name, {
    configurable: true,
    set(value) {
      defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      notify(listener, [this]);
    },
  });
  return () => void Reflect.deleteProperty(prototype, name);
}

/**
 * Calls back after each assignment to one object's property.
 * @param {Foreign} object
 * @param {string} name
 * @param {(value: Foreign) => void} listener
 */
function onChange(object, name, listener) {
  let current = object[name];
  defineProperty(object, name, {
    configurable: true,
    enumerable: true,
    get: () => current,
    set: (value) => notify(listener, [(current = value)]),
  });
}

/**
 * Calls back when one object's property is next read.
 * @param {Foreign} object
 * @param {string} name
 * @param {() => void} listener
 */
function onFirstRead(object, name, listener) {
  const value = object[name];
  defineProperty(object, name, {
    get() {
      defineProperty(object, name, { value, writable: true });
      notify(listener, []);
      return value;
    },
  });
}

/**
 * Calls back after each CommonJS module has run, before its exports are handed out.
 * @param {(file: string, module: Foreign) => void} listener
 */
function onLoad(listener) {
  return wrap(Module.prototype, 'load', function (load, file, ...rest) {
    load(file, ...rest);
    notify(listener, [file, this]);
  });
}

/**
 * Holds the main script back until some ES modules are loaded and patched, so that the two cannot race.
 * @param {string[]} files
 * @param {(modules: Promise<Foreign[]>) => Promise<void>} patch
 */
function beforeMain(files, patch) {
  const unwrap = wrap(Module, 'runMain', (runMain, ...args) => {
    unwrap();
    const { pathToFileURL } = require('node:url');
    patch(Promise.all(files.map((file) => import(pathToFileURL(file).href)))).then(() => runMain(...args));
  });
}

/**
 * Sees an event of `process` without being a listener: tests count those, and so do Node and vitest.
 * @param {string} event
 * @param {(emit: () => boolean, ...args: Foreign[]) => boolean} wrapper
 */
function aroundProcessEvent(event, wrapper) {
  wrap(process, 'emit', (emit, name, ...args) =>
    name === event ? wrapper(() => emit(name, ...args), ...args) : emit(name, ...args),
  );
}

module.exports = {
  aroundProcessEvent,
  beforeMain,
  implement,
  listen,
  observe,
  onAssign,
  onChange,
  onFirstRead,
  onListenerError,
  onLoad,
  wrap,
};
