// Tells `hunt` when each callback is scheduled and when it runs. See preload/notes.rs.
'use strict';

const { createHook } = require('node:async_hooks');
const { inspect } = require('node:util');
const { MessagePort } = require('node:worker_threads');
const { current, hash } = require('../../runners/tests.cjs');

/** @typedef {{resource(id: number, name: string): void, callback(id: number): void}} Native */

/**
 * The callbacks that libc cannot tell apart, by the type of their async resource.
 * @type {Record<string, string | undefined>}
 */
const NAMES = {
  Immediate: 'setImmediate',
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
/** @type {unknown} A runner may skip many tests in one callback, so each test counts anew. */
let countedTest;

/**
 * Whether each async id that has been reported is a promise's.
 * @type {Map<number, boolean>}
 */
const reported = new Map();

/** As in protocol.rs. */
const FIRST_MESSAGE_ID = 2 ** 40;

/**
 * The two threads share nothing but the message, so both name it by its content.
 * @param {unknown} message
 */
function idOf(message) {
  const text = inspect(message, { customInspect: false, maxArrayLength: 8, breakLength: Infinity });
  // A copy has lost its classes.
  return FIRST_MESSAGE_ID + hash(text.replace(/[A-Z]\w*(\(\d+\))? (?=[[{])/g, ''));
}

/** @param {Native} native */
function describeMessages(native) {
  /** @type {any} */
  const port = MessagePort.prototype;
  const dispatch = Symbol.for('nodejs.internal.kHybridDispatch');
  const { postMessage, [dispatch]: deliver } = port;
  /** @param {unknown[]} args */
  port.postMessage = function (...args) {
    native.resource(idOf(args[0]), 'a message');
    return postMessage.apply(this, args);
  };
  /** @param {unknown[]} args */
  port[dispatch] = function (...args) {
    if (args[1] === 'message') native.callback(idOf(args[0]));
    return deliver.apply(this, args);
  };
}

/** @param {Native} native */
module.exports = function describe(native) {
  describeMessages(native);
  createHook({
    /** @param {number} id @param {string} type @param {number} _trigger @param {object} resource */
    init(id, type, _trigger, resource) {
      if (countedTest !== current()) [countedTest, promiseCount] = [current(), 0];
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
