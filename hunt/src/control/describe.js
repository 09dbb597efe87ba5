// Tells `hunt` when each callback is scheduled and when it runs. See preload/notes.rs.
'use strict';

const { createHook } = require('node:async_hooks');

/**
 * The callbacks that libc cannot tell apart, by the type of their async resource.
 * @type {Record<string, string | undefined>}
 */
const NAMES = {
  Immediate: 'setImmediate',
  MESSAGEPORT: 'a message',
  PROCESSWRAP: 'the exit of a child process',
  SIGNALWRAP: 'a signal',
  FSEVENTWRAP: 'an event of a file watcher',
  STATWATCHER: 'an event of a file watcher',
};

/** @param {string} type @param {any} timer */
function nameOf(type, timer) {
  if (type !== 'Timeout') return NAMES[type];
  return `${timer._repeat ? 'setInterval' : 'setTimeout'} ${Math.trunc(timer._idleTimeout)} ms`;
}

/** Each note costs a walk of the stack, so one callback's later promises go unreported. */
const MAX_PROMISES_PER_CALLBACK = 2000;
let promiseCount = 0;

/**
 * Whether each async id that has been reported is a promise's.
 * @type {Map<number, boolean>}
 */
const reported = new Map();

/** @param {{resource(id: number, name: string): void, callback(id: number): void}} native */
module.exports = function describe(native) {
  createHook({
    /** @param {number} id @param {string} type @param {number} _trigger @param {object} resource */
    init(id, type, _trigger, resource) {
      if (type === 'PROMISE' && ++promiseCount > MAX_PROMISES_PER_CALLBACK) return;
      reported.set(id, type === 'PROMISE');
      native.resource(id, nameOf(type, resource) ?? '');
    },
    /** @param {number} id */
    before(id) {
      if (reported.get(id) === false) promiseCount = 0;
      if (reported.has(id)) native.callback(id);
    },
  }).enable();
};
