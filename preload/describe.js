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

/** @type {Set<number>} */
const known = new Set();

createHook({
  /** @param {number} id @param {string} type @param {number} _trigger @param {object} resource */
  init(id, type, _trigger, resource) {
    if (type === 'PROMISE') return;
    known.add(id);
    note(`set ${id}${nameOf(type, resource)}`);
  },
  /** @param {number} id */
  before(id) {
    if (known.has(id)) note(`run ${id}`);
  },
}).enable();
