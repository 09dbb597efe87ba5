// Tells `hunt` when each callback is scheduled and when it runs. See notes.rs.
'use strict';

const { createHook } = require('node:async_hooks');
const { existsSync } = require('node:fs');

/** @param {string} text */
const note = (text) => existsSync(`/proc/phaseloop-note/${text}`);

/** @param {string} type @param {any} timer */
function nameOf(type, timer) {
  if (type === 'Immediate') return ' setImmediate';
  if (type !== 'Timeout') return '';
  return ` ${timer._repeat ? 'setInterval' : 'setTimeout'} ${Math.trunc(timer._idleTimeout)} ms`;
}

/** Each note costs a walk of the stack, so one callback's later promises go unreported. */
const MAX_PROMISES_PER_CALLBACK = 2000;
let promiseCount = 0;

/**
 * Whether each async id that has been reported is a promise's.
 * @type {Map<number, boolean>}
 */
const reported = new Map();

createHook({
  /** @param {number} id @param {string} type @param {number} _trigger @param {object} resource */
  init(id, type, _trigger, resource) {
    if (type === 'PROMISE' && ++promiseCount > MAX_PROMISES_PER_CALLBACK) return;
    reported.set(id, type === 'PROMISE');
    note(`set ${id}${nameOf(type, resource)}`);
  },
  /** @param {number} id */
  before(id) {
    if (reported.get(id) === false) promiseCount = 0;
    if (reported.has(id)) note(`run ${id}`);
  },
}).enable();
