// requestAnimationFrame and requestIdleCallback.

const browser = require('native:browser');
const { now } = require('native:realm');
const { defineInterface, illegalConstructor } = require('../web/interface');
const { Handles, requireFunction } = require('./handles');
const { enterContext, trackContexts } = require('./task-context');

const frames = new Handles();
const idleCallbacks = new Handles();
const INTERNAL = Symbol('permit');

class IdleDeadline {
  #ends;
  #didTimeout;

  /**
   * @param {symbol} key
   * @param {number} ends
   * @param {boolean} didTimeout
   */
  constructor(key, ends, didTimeout) {
    if (key !== INTERNAL) throw illegalConstructor();
    this.#ends = ends;
    this.#didTimeout = didTimeout;
  }

  get didTimeout() {
    return this.#didTimeout;
  }

  /** In tenths of a millisecond, as in Chromium. */
  timeRemaining() {
    return Math.max(0, Math.floor((this.#ends - now()) * 10) / 10);
  }
}
defineInterface(IdleDeadline, 'didTimeout');

/** @param {(time: number) => void} callback */
function requestAnimationFrame(callback) {
  requireFunction(callback, 'requestAnimationFrame');
  return frames.add((forget) => browser.requestFrame((time) => {
    forget();
    callback(time);
  }, callback));
}

/** @type {(callback: (deadline: IdleDeadline) => void, options?: any) => number} */
function requestIdleCallback(callback, options = undefined) {
  requireFunction(callback, 'requestIdleCallback');
  const timeout = options?.timeout >>> 0;
  return idleCallbacks.add((forget) => browser.requestIdle((ends, didTimeout) => {
    forget();
    trackContexts();
    enterContext({ priority: 'background' });
    callback(new IdleDeadline(INTERNAL, ends, didTimeout));
  }, timeout, callback));
}

/** @param {unknown} handle */
const cancelAnimationFrame = (handle) => frames.cancel(handle);
/** @param {unknown} handle */
const cancelIdleCallback = (handle) => idleCallbacks.cancel(handle);

module.exports = { IdleDeadline, cancelAnimationFrame, cancelIdleCallback, requestAnimationFrame, requestIdleCallback };
