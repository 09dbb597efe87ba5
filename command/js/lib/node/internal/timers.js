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

/** @param {unknown} callback */
const throwNotCallable = (callback) => require('../../shared/validate').validateFunction(callback, 'callback');

/** @param {number} delay */
function warnOfDelay(delay) {
  const [type, problem] = Number.isNaN(delay) ? ['TimeoutNaNWarning', 'is not a number']
    : delay < 0 ? ['TimeoutNegativeWarning', 'is a negative number']
    : ['TimeoutOverflowWarning', 'does not fit into a 32-bit signed integer'];
  if (warnedOnce.has(type)) return;
  if (!(delay > 0)) warnedOnce.add(type);
  require('../process').emitWarning(`${delay} ${problem}.\nTimeout duration was set to 1.`, type);
}

/** @param {any} value */
function toDelay(value) {
  const delay = value === undefined ? 1 : value * 1;
  if (delay >= 1 && delay <= MAX_DELAY) return delay;
  if (!(delay >= 0 && delay < 1)) warnOfDelay(delay);
  return 1;
}

// Scripts set timers by the million, and each own property adds a tenth to the cost of one. So
// default values are on the prototype. The fields with an underscore are not documented, but
// scripts and packages read them.
const HANDLE = Symbol('handle');
const REFERENCED = Symbol('referenced');
const REPEATS = Symbol('repeats');
const ID = Symbol('id');

/** @type {(scheduled: any, referenced: boolean) => any} */
function setRef(scheduled, referenced) {
  if (scheduled[HANDLE] === undefined) return scheduled;
  scheduled[REFERENCED] = referenced;
  if (scheduled[HANDLE] !== NO_HANDLE) schedule.setRef(scheduled[HANDLE], referenced);
  return scheduled;
}

/**
 * The engine forgets a shape as soon as no object has it, and would make these again for every timer.
 * @param {Function} Class
 * @param {(string | symbol)[]} keys In the order in which its constructor adds them.
 */
function keepShapes(Class, keys) {
  const value = [];
  for (let count = 0; count <= keys.length; count++) {
    value[count] = Object.create(Class.prototype);
    for (let index = 0; index < count; index++) value[count][keys[index]] = 0;
  }
  Object.defineProperty(Class, Symbol('shapes'), { value });
}

class Timeout {
  /**
   * @this {any}
   * @param {Callback} callback
   * @param {any} delay
   * @param {unknown[] | undefined} args
   * @param {boolean} repeats
   * @param {boolean} referenced
   */
  constructor(callback, delay, args, repeats, referenced) {
    const milliseconds = typeof delay === 'number' && delay >= 1 && delay <= MAX_DELAY ? delay : toDelay(delay);
    this._idleTimeout = milliseconds;
    this._onTimeout = callback;
    if (args !== undefined) this._timerArgs = args;
    if (!repeats && referenced) {
      this[HANDLE] = schedule.setTimeout(fireTimeout, this, milliseconds | 0, callback);
      return;
    }
    Object.assign(this, { _repeat: repeats ? milliseconds : null, [REPEATS]: repeats, [REFERENCED]: referenced });
    start(this);
  }

  /** @returns {boolean} */
  get _destroyed() {
    return Reflect.get(this, HANDLE) === NO_HANDLE;
  }

  /** @returns {number | undefined} A timer that has ended no longer knows. */
  get _idleStart() {
    const handle = Reflect.get(this, HANDLE);
    return handle >= 0 ? schedule.startOf(handle) : undefined;
  }

  /** Scripts that move a timer's start assign to this, which the loop does not follow. */
  set _idleStart(value) {
    Object.defineProperty(this, '_idleStart', { value, writable: true, configurable: true, enumerable: true });
  }

  /** @this {any} */
  refresh() {
    if (this[HANDLE] !== NO_HANDLE) {
      if (schedule.refresh(this[HANDLE])) return this;
      // The loop's timeout has already fired, so a new one takes its place.
      schedule.setRef(this[HANDLE], false);
      this[HANDLE] = NO_HANDLE;
    }
    if (this._idleTimeout >= 0) start(this);
    return this;
  }

  ref() {
    return setRef(this, true);
  }

  unref() {
    return setRef(this, false);
  }

  /** @this {any} */
  hasRef() {
    return this[REFERENCED];
  }

  close() {
    clearTimeout(this);
    return this;
  }

  [Symbol.dispose]() {
    clearTimeout(this);
  }

  /** @this {any} */
  [Symbol.toPrimitive]() {
    if (this[ID] === 0) {
      this[ID] = ++lastId;
      timersById.set(String(lastId), this);
    }
    return this[ID];
  }
}
Object.assign(Timeout.prototype, {
  _timerArgs: undefined, _repeat: null, [REFERENCED]: true, [REPEATS]: false, [ID]: 0,
});
keepShapes(Timeout, ['_idleTimeout', '_onTimeout', '_timerArgs', HANDLE]);

/** @param {any} timer */
function start(timer) {
  const milliseconds = timer._idleTimeout | 0;
  timer[HANDLE] = timer[REPEATS]
    ? schedule.setInterval(fireInterval, timer, milliseconds, timer._onTimeout)
    : schedule.setTimeout(fireTimeout, timer, milliseconds, timer._onTimeout);
  if (!timer[REFERENCED]) schedule.setRef(timer[HANDLE], false);
  if (timer[ID] !== 0) timersById.set(String(timer[ID]), timer);
}

/** @param {any} timer */
function stop(timer) {
  if (timer[HANDLE] !== NO_HANDLE) schedule.clear(timer[HANDLE]);
  if (timer[ID] !== 0) timersById.delete(String(timer[ID]));
  timer[HANDLE] = NO_HANDLE;
}

/** @param {any} timer */
function fireTimeout(timer) {
  const handle = timer[HANDLE];
  try {
    if (timer._timerArgs === undefined) timer._onTimeout?.();
    else timer._onTimeout?.(...timer._timerArgs);
  } finally {
    // A callback that refreshes its timeout gives it another handle.
    if (timer[HANDLE] === handle) timer[HANDLE] = NO_HANDLE;
    if (timer[ID] !== 0 && timer[HANDLE] === NO_HANDLE) stop(timer);
    if (timer._repeat) applyRepeatChange(timer);
  }
}

/** @param {any} timer */
function fireInterval(timer) {
  try {
    timer._onTimeout?.(...(timer._timerArgs ?? []));
  } finally {
    if (timer._repeat !== timer._idleTimeout || !timer._onTimeout) applyRepeatChange(timer);
  }
}

/**
 * A callback has changed whether its timer repeats, or how often.
 * @param {any} timer
 */
function applyRepeatChange(timer) {
  stop(timer);
  timer[REPEATS] = Boolean(timer._repeat) && timer._idleTimeout !== -1;
  if (timer[REPEATS] && timer._onTimeout) {
    timer._repeat = timer._idleTimeout = toDelay(timer._repeat);
    start(timer);
  }
}

class Immediate {
  /**
   * @this {any}
   * @param {Callback} callback
   * @param {unknown[] | undefined} args
   */
  constructor(callback, args) {
    this._onImmediate = callback;
    this[HANDLE] = schedule.setImmediate(fireImmediate, this, callback);
    if (args !== undefined) this._argv = args;
  }

  /** @returns {boolean} */
  get _destroyed() {
    return Reflect.get(this, HANDLE) === NO_HANDLE;
  }

  ref() {
    return setRef(this, true);
  }

  unref() {
    return setRef(this, false);
  }

  /** @this {any} */
  hasRef() {
    return this[REFERENCED] && this[HANDLE] !== NO_HANDLE;
  }

  [Symbol.dispose]() {
    clearImmediate(this);
  }
}
Object.assign(Immediate.prototype, { _argv: undefined, [REFERENCED]: true });
keepShapes(Immediate, ['_onImmediate', HANDLE]);

/** @param {any} immediate */
function fireImmediate(immediate) {
  immediate[HANDLE] = NO_HANDLE;
  try {
    if (immediate._argv === undefined) immediate._onImmediate?.();
    else immediate._onImmediate?.(...immediate._argv);
  } finally {
    immediate._onImmediate = undefined;
    if (immediate._argv !== undefined) immediate._argv = undefined;
  }
}

/** @type {(callback: Callback, delay?: unknown, ...args: unknown[]) => Timeout} */
function setTimeout(callback, delay, ...args) {
  if (typeof callback !== 'function') throwNotCallable(callback);
  return new Timeout(callback, delay, args.length > 0 ? args : undefined, false, true);
}

/** @type {(callback: Callback, delay?: unknown, ...args: unknown[]) => Timeout} */
function setInterval(callback, delay, ...args) {
  if (typeof callback !== 'function') throwNotCallable(callback);
  return new Timeout(callback, delay, args.length > 0 ? args : undefined, true, true);
}

/** @type {(callback: Callback, ...args: unknown[]) => Immediate} */
function setImmediate(callback, ...args) {
  if (typeof callback !== 'function') throwNotCallable(callback);
  return new Immediate(callback, args.length > 0 ? args : undefined);
}

/** @param {any} value A timer, or the number that it was turned into. */
function clearTimeout(value) {
  const timer = typeof value === 'number' || typeof value === 'string' ? timersById.get(String(value)) : value;
  if (!timer?._onTimeout) return;
  timer._onTimeout = timer._timerArgs = undefined;
  if (timer[HANDLE] >= 0) {
    stop(timer);
    timer._idleTimeout = -1;
  }
}

/** @param {unknown} timer */
function clearInterval(timer) {
  clearTimeout(timer);
}

/** @param {any} immediate */
function clearImmediate(immediate) {
  if (!immediate?._onImmediate || !(immediate[HANDLE] >= 0)) return;
  schedule.clear(immediate[HANDLE]);
  immediate[HANDLE] = NO_HANDLE;
  immediate._onImmediate = immediate._argv = undefined;
}

const promises = () => require('../timers/promises');
Object.defineProperty(setTimeout, promisified, { get: () => promises().setTimeout, enumerable: true });
Object.defineProperty(setImmediate, promisified, { get: () => promises().setImmediate, enumerable: true });

module.exports = {
  Timeout, Immediate, setTimeout, setInterval, setImmediate, clearTimeout, clearInterval, clearImmediate,
};
