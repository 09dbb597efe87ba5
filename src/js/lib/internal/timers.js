// Timeout and Immediate: a script's view of the loop's timers and immediates.

const schedule = require('native:schedule');

const MAX_DELAY = 2 ** 31 - 1;
const NO_HANDLE = -1;
const promisified = Symbol.for('nodejs.util.promisify.custom');

/** @typedef {(...args: any[]) => void} Callback */

/** @type {Map<string, Timeout>} The timers that a script has turned into a number. */
const timersById = new Map();
let lastId = 0;
/** @type {Set<string>} */
const warnedOnce = new Set();

/** @type {Timeout | undefined} The loop has let go of a running timeout, but Node still counts it. */
let firing;

/** @param {unknown} callback */
const refuse = (callback) => require('./validate').validateFunction(callback, 'callback');

/** @param {number} delay */
function warnOfDelay(delay) {
  const [type, problem] = Number.isNaN(delay) ? ['TimeoutNaNWarning', 'is not a number']
    : delay < 0 ? ['TimeoutNegativeWarning', 'is a negative number']
    : ['TimeoutOverflowWarning', 'does not fit into a 32-bit signed integer'];
  if (warnedOnce.has(type)) return;
  if (!(delay > 0)) warnedOnce.add(type);
  require('./process/warnings').emitWarning(`${delay} ${problem}.\nTimeout duration was set to 1.`, type);
}

/** @param {any} value */
function toDelay(value) {
  const delay = value === undefined ? 1 : value * 1;
  if (delay >= 1 && delay <= MAX_DELAY) return delay;
  if (!(delay >= 0 && delay < 1)) warnOfDelay(delay);
  return 1;
}

/** @type {(timer: unknown) => void} */
let cancelTimer;
/** @type {(immediate: any) => void} */
let cancelImmediate;

// The fields with an underscore are not documented, but scripts and packages read them.
class Timeout {
  #handle = NO_HANDLE;
  /** Kept while a timeout's callback runs: clearing it then still drops its list. */
  #spentHandle = NO_HANDLE;
  #referenced;
  #repeats;
  #id = 0;

  /**
   * @param {Callback} callback
   * @param {unknown} delay
   * @param {unknown[] | undefined} args
   * @param {boolean} repeats
   * @param {boolean} referenced
   */
  constructor(callback, delay, args, repeats, referenced) {
    const milliseconds = toDelay(delay);
    this._idleTimeout = milliseconds;
    /** @type {Callback | undefined} */
    this._onTimeout = callback;
    this._timerArgs = args;
    this._repeat = repeats ? milliseconds : null;
    this._destroyed = false;
    this.#repeats = repeats;
    this.#referenced = referenced;
    this.#start();
  }

  #start() {
    const start = this.#repeats ? schedule.setInterval : schedule.setTimeout;
    this.#handle = start(Timeout.#fire, this, Math.trunc(this._idleTimeout), this._onTimeout);
    if (!this.#referenced) schedule.setRef(this.#handle, false);
    if (this.#id !== 0) timersById.set(String(this.#id), this);
    this._destroyed = false;
  }

  /** @param {Timeout} timer */
  static #fire(timer) {
    if (!timer.#repeats) {
      timer.#spentHandle = timer.#handle;
      timer.#handle = NO_HANDLE;
      firing = timer;
    }
    try {
      if (!timer._onTimeout) timer.#stop();
      else if (timer._timerArgs === undefined) timer._onTimeout();
      else timer._onTimeout(...timer._timerArgs);
    } finally {
      firing = undefined;
      if (timer.#spentHandle !== NO_HANDLE) schedule.release(timer.#spentHandle);
      timer.#spentHandle = NO_HANDLE;
      timer.#settle();
    }
  }

  /** A callback may have changed whether its timer repeats, and how often. */
  #settle() {
    const repeats = Boolean(this._repeat) && this._idleTimeout !== -1;
    if (repeats === this.#repeats && (!repeats || this._repeat === this._idleTimeout)) {
      if (this.#handle === NO_HANDLE) this.#stop();
      return;
    }
    this.#stop();
    this.#repeats = repeats;
    if (repeats && this._onTimeout) {
      this._idleTimeout = toDelay(this._repeat);
      this.#start();
    }
  }

  #stop() {
    if (this.#handle !== NO_HANDLE) schedule.clear(this.#handle);
    if (this.#id !== 0) timersById.delete(String(this.#id));
    this.#handle = NO_HANDLE;
    this._destroyed = true;
  }

  static {
    cancelTimer = (/** @type {any} */ value) => {
      const timer = typeof value === 'number' || typeof value === 'string' ? timersById.get(String(value)) : value;
      if (!timer?._onTimeout) return;
      timer._onTimeout = timer._timerArgs = undefined;
      if (#handle in timer && !timer._destroyed) {
        if (timer.#spentHandle !== NO_HANDLE) schedule.clear(timer.#spentHandle);
        timer.#spentHandle = NO_HANDLE;
        timer.#stop();
        timer._idleTimeout = -1;
      }
    };
  }

  refresh() {
    if (this.#handle !== NO_HANDLE) schedule.refresh(this.#handle);
    else if (this._idleTimeout >= 0) this.#start();
    if (this === firing) firing = undefined;
    return this;
  }

  /** @param {boolean} referenced */
  #setRef(referenced) {
    this.#referenced = referenced;
    if (this.#handle !== NO_HANDLE) schedule.setRef(this.#handle, referenced);
    return this;
  }

  ref() {
    return #handle in this ? this.#setRef(true) : this;
  }

  unref() {
    return #handle in this ? this.#setRef(false) : this;
  }

  hasRef() {
    return this.#referenced;
  }

  close() {
    cancelTimer(this);
    return this;
  }

  [Symbol.dispose]() {
    cancelTimer(this);
  }

  [Symbol.toPrimitive]() {
    if (this.#id === 0) {
      this.#id = ++lastId;
      timersById.set(String(this.#id), this);
    }
    return this.#id;
  }
}

class Immediate {
  #handle;
  #referenced = true;

  /**
   * @param {Callback} callback
   * @param {unknown[] | undefined} args
   */
  constructor(callback, args) {
    /** @type {Callback | undefined} */
    this._onImmediate = callback;
    this._argv = args;
    this._destroyed = false;
    this.#handle = schedule.setImmediate(Immediate.#fire, this, callback);
  }

  /** @param {Immediate} immediate */
  static #fire(immediate) {
    schedule.release(immediate.#handle);
    immediate.#handle = NO_HANDLE;
    immediate._destroyed = true;
    try {
      if (immediate._argv === undefined) immediate._onImmediate?.();
      else immediate._onImmediate?.(...immediate._argv);
    } finally {
      immediate._onImmediate = immediate._argv = undefined;
    }
  }

  static {
    cancelImmediate = (immediate) => {
      if (!immediate?._onImmediate || !(#handle in immediate) || immediate.#handle === NO_HANDLE) return;
      schedule.clear(immediate.#handle);
      immediate.#handle = NO_HANDLE;
      immediate._destroyed = true;
      immediate._onImmediate = immediate._argv = undefined;
    };
  }

  /** @param {boolean} referenced */
  #setRef(referenced) {
    this.#referenced = referenced;
    if (this.#handle !== NO_HANDLE) schedule.setRef(this.#handle, referenced);
    return this;
  }

  ref() {
    return #handle in this ? this.#setRef(true) : this;
  }

  unref() {
    return #handle in this ? this.#setRef(false) : this;
  }

  hasRef() {
    return this.#referenced && this.#handle !== NO_HANDLE;
  }

  [Symbol.dispose]() {
    cancelImmediate(this);
  }
}

/** @type {(callback: Callback, delay?: unknown, ...args: unknown[]) => Timeout} */
function setTimeout(callback, delay, ...args) {
  if (typeof callback !== 'function') refuse(callback);
  return new Timeout(callback, delay, args.length > 0 ? args : undefined, false, true);
}

/** @type {(callback: Callback, delay?: unknown, ...args: unknown[]) => Timeout} */
function setInterval(callback, delay, ...args) {
  if (typeof callback !== 'function') refuse(callback);
  return new Timeout(callback, delay, args.length > 0 ? args : undefined, true, true);
}

/** @type {(callback: Callback, ...args: unknown[]) => Immediate} */
function setImmediate(callback, ...args) {
  if (typeof callback !== 'function') refuse(callback);
  return new Immediate(callback, args.length > 0 ? args : undefined);
}

/** @param {unknown} timer */
function clearTimeout(timer) {
  cancelTimer(timer);
}

/** @param {unknown} timer */
function clearInterval(timer) {
  cancelTimer(timer);
}

/** @param {unknown} immediate */
function clearImmediate(immediate) {
  cancelImmediate(immediate);
}

/** The timers and immediates that keep the loop alive, each by its class name. */
function activeResources() {
  const [waiting, immediates] = schedule.countReferenced();
  const running = firing?.hasRef() && !firing._destroyed ? 1 : 0;
  return [...Array(waiting + running).fill('Timeout'), ...Array(immediates).fill('Immediate')];
}

const promises = () => require('../node/timers/promises');
Object.defineProperty(setTimeout, promisified, { get: () => promises().setTimeout, enumerable: true });
Object.defineProperty(setImmediate, promisified, { get: () => promises().setImmediate, enumerable: true });

module.exports = {
  Timeout, Immediate, setTimeout, setInterval, setImmediate, clearTimeout, clearInterval, clearImmediate,
  activeResources,
};
