// setTimeout, setInterval and queueMicrotask. The loop tracks nesting and applies the 4 ms clamp.

const browser = require('native:browser');
const schedule = require('native:schedule');
const { Handles, requireFunction } = require('./handles');
const { passOnContext } = require('./task-context');

const { apply } = Reflect;
const evaluate = eval;
const timers = new Handles();

/** @param {any} delay Web IDL's `long`, which wraps around. */
const toDelay = (delay) => Math.max(0, +delay | 0);

/** @type {(handler: unknown, count: number) => Function} A handler that is not a function is evaluated as code. */
function toCallback(handler, count) {
  if (count === 0) throw new TypeError('A timer needs a handler: 1 argument required, but only 0 present.');
  if (typeof handler === 'function') return handler;
  const source = `${handler}`;
  return () => evaluate(source);
}

/** @type {(handler: unknown, delay?: unknown, ...args: unknown[]) => number} */
exports.setTimeout = function setTimeout(handler, delay = 0, ...args) {
  const [callback, ms] = [toCallback(handler, arguments.length), toDelay(delay)];
  return timers.add((forget) => browser.setTimeout(() => {
    forget();
    apply(callback, globalThis, args);
  }, ms, callback));
};

/** @type {(handler: unknown, delay?: unknown, ...args: unknown[]) => number} */
exports.setInterval = function setInterval(handler, delay = 0, ...args) {
  const [callback, ms] = [toCallback(handler, arguments.length), toDelay(delay)];
  return timers.add(() => browser.setInterval(() => apply(callback, globalThis, args), ms, callback));
};

exports.clearTimeout = function clearTimeout(handle = 0) {
  timers.cancel(handle);
};

exports.clearInterval = function clearInterval(handle = 0) {
  timers.cancel(handle);
};

/** @param {() => void} callback */
exports.queueMicrotask = function queueMicrotask(callback) {
  requireFunction(callback, 'queueMicrotask');
  passOnContext();
  schedule.queueMicrotask(callback);
};
