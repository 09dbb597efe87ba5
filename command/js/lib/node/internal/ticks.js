// process.nextTick and queueMicrotask. The loop keeps the tick queue, and the engine the microtask queue.

const schedule = require('native:schedule');

/** @param {unknown} callback */
const throwNotCallable = (callback) => require('../../shared/validate').validateFunction(callback, 'callback');

/**
 * @param {(...args: any[]) => void} callback
 * @param {...unknown} args
 */
exports.nextTick = function nextTick(callback, ...args) {
  if (typeof callback !== 'function') throwNotCallable(callback);
  schedule.nextTick(args.length === 0 ? callback : () => callback(...args), callback);
};

/** @param {() => void} callback */
exports.queueMicrotask = function queueMicrotask(callback) {
  if (typeof callback !== 'function') throwNotCallable(callback);
  schedule.queueMicrotask(callback);
};
