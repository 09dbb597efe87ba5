// process.nextTick and queueMicrotask. The queues themselves are the loop's and the engine's.

const schedule = require('native:schedule');

/** @param {unknown} callback */
const refuse = (callback) => require('../../shared/validate').validateFunction(callback, 'callback');

/**
 * @param {(...args: any[]) => void} callback
 * @param {...unknown} args
 */
exports.nextTick = function nextTick(callback, ...args) {
  if (typeof callback !== 'function') refuse(callback);
  schedule.nextTick(args.length === 0 ? callback : () => callback(...args), callback);
};

/** @param {() => void} callback */
exports.queueMicrotask = function queueMicrotask(callback) {
  if (typeof callback !== 'function') refuse(callback);
  schedule.queueMicrotask(callback);
};
