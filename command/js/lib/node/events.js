// EventEmitter. `process` is one, so most scripts load this file. All but the core is in internal/events.

const { defineLazy } = require('../shared/lazy');

/** @typedef {string | symbol} Name */
/** @typedef {((...args: any[]) => unknown) & { listener?: Function }} Listener */

const errorMonitor = Symbol('events.errorMonitor');
const captures = Symbol('kCapture');
let defaultMaxListeners = 10;

const validate = () => require('../shared/validate');
const emitterErrors = () => require('./internal/events/errors');
const statics = () => require('./internal/events/statics');

/**
 * A plain function, since packages inherit with `EventEmitter.call(this)`.
 * @type {any}
 * @this {any}
 */
const EventEmitter = function EventEmitter(/** @type {unknown} */ options) {
  /** @type {any} */ (EventEmitter).init.call(this, options);
};
module.exports = EventEmitter;

// Packages read `_events`, so it has Node's shape: by name, one function or an array of several.
/** @param {any} emitter */
function clearEvents(emitter) {
  emitter._events = Object.create(null);
  emitter._eventsCount = 0;
}

/** @type {(emitter: any, name: Name) => Listener[]} A copy. */
function listenersOf(emitter, name) {
  const entry = emitter._events?.[name];
  return entry === undefined ? [] : typeof entry === 'function' ? [entry] : entry.slice();
}

/** @type {(emitter: any, name: Name) => void} */
function deleteEvent(emitter, name) {
  if (--emitter._eventsCount === 0) clearEvents(emitter);
  else delete emitter._events[name];
}

/** @type {(emitter: any, name: Name, listener: Listener, atFront: boolean) => any} */
function add(emitter, name, listener, atFront) {
  if (typeof listener !== 'function') validate().validateFunction(listener, 'listener');
  if (emitter._events === undefined) clearEvents(emitter);
  if (emitter._events.newListener !== undefined) emitter.emit('newListener', name, listener.listener ?? listener);

  let entry = emitter._events[name];
  if (entry === undefined) {
    emitter._events[name] = listener;
    emitter._eventsCount++;
    return emitter;
  }
  if (typeof entry === 'function') entry = emitter._events[name] = [entry];
  if (atFront) entry.unshift(listener);
  else entry.push(listener);

  const limit = emitter._maxListeners ?? defaultMaxListeners;
  if (limit > 0 && entry.length > limit && !entry.warned) {
    entry.warned = true;
    emitterErrors().warnOfLeak(emitter, name, entry.length, limit);
  }
  return emitter;
}

/** @type {(emitter: any, name: Name, listener: Listener) => Listener} */
function onlyOnce(emitter, name, listener) {
  validate().validateFunction(listener, 'listener');
  let hasFired = false;
  /** @param {unknown[]} args */
  const onceWrapper = (...args) => {
    if (hasFired) return undefined;
    hasFired = true;
    emitter.removeListener(name, onceWrapper);
    return listener.apply(emitter, args);
  };
  onceWrapper.listener = listener;
  return onceWrapper;
}

/** @type {Record<string, ((...args: any[]) => unknown) | undefined | number> & ThisType<any>} */
const members = {
  _events: undefined,
  _eventsCount: 0,
  _maxListeners: undefined,

  setMaxListeners(limit) {
    statics().validateLimit(limit, 'setMaxListeners');
    this._maxListeners = limit;
    return this;
  },

  getMaxListeners() {
    return this._maxListeners ?? defaultMaxListeners;
  },

  emit(name, ...args) {
    const table = this._events;
    if (name === 'error') {
      if (table?.[errorMonitor] !== undefined) this.emit(errorMonitor, ...args);
      if (table?.error === undefined) throw emitterErrors().unhandledError(args[0]);
    }
    const entry = table?.[name];
    if (entry === undefined) return false;
    if (typeof entry === 'function') {
      const result = entry.apply(this, args);
      if (result !== undefined && this[captures]) emitterErrors().captureRejection(this, captures, result, name, args);
      return true;
    }
    const listeners = entry.slice();
    for (let index = 0; index < listeners.length; index++) {
      const result = listeners[index].apply(this, args);
      if (result !== undefined && this[captures]) emitterErrors().captureRejection(this, captures, result, name, args);
    }
    return true;
  },

  addListener(name, listener) {
    return add(this, name, listener, false);
  },

  prependListener(name, listener) {
    return add(this, name, listener, true);
  },

  once(name, listener) {
    this.on(name, onlyOnce(this, name, listener));
    return this;
  },

  prependOnceListener(name, listener) {
    this.prependListener(name, onlyOnce(this, name, listener));
    return this;
  },

  removeListener(name, listener) {
    if (typeof listener !== 'function') validate().validateFunction(listener, 'listener');
    const table = this._events;
    const entry = table?.[name];
    if (entry === undefined) return this;
    if (typeof entry === 'function') {
      if (entry !== listener && entry.listener !== listener) return this;
      deleteEvent(this, name);
      if (table.removeListener !== undefined) this.emit('removeListener', name, entry.listener ?? listener);
      return this;
    }
    const index = entry.findLastIndex((/** @type {any} */ each) => each === listener || each.listener === listener);
    if (index < 0) return this;
    entry.splice(index, 1);
    if (entry.length === 1) table[name] = entry[0];
    if (table.removeListener !== undefined) this.emit('removeListener', name, listener);
    return this;
  },

  removeAllListeners(name) {
    if (this._events === undefined) return this;
    const isWatched = this._events.removeListener !== undefined;
    if (arguments.length === 0) {
      if (isWatched) {
        const others = Reflect.ownKeys(this._events).filter((each) => each !== 'removeListener');
        for (const each of [...others, 'removeListener']) this.removeAllListeners(each);
      }
      clearEvents(this);
    } else if (isWatched) {
      for (const listener of listenersOf(this, name).reverse()) this.removeListener(name, listener);
    } else if (this._events[name] !== undefined) {
      deleteEvent(this, name);
    }
    return this;
  },

  listeners(name) {
    return listenersOf(this, name).map((each) => each.listener ?? each);
  },

  rawListeners(name) {
    return listenersOf(this, name);
  },

  listenerCount(name, listener) {
    const entry = this._events?.[name];
    if (entry === undefined) return 0;
    if (listener === undefined || listener === null) return typeof entry === 'function' ? 1 : entry.length;
    return listenersOf(this, name).filter((each) => each === listener || each.listener === listener).length;
  },

  eventNames() {
    if (!(this._eventsCount > 0)) return [];
    return Reflect.ownKeys(this._events).filter((name) => this._events[name] !== undefined);
  },
};

const { prototype } = EventEmitter;
Object.assign(prototype, members, { on: members.addListener, off: members.removeListener });
Object.defineProperty(prototype, captures, { value: false, writable: true });

Object.assign(EventEmitter, {
  EventEmitter,
  usingDomains: false,
  errorMonitor,
  captureRejectionSymbol: Symbol.for('nodejs.rejection'),
  /** @type {(this: any, options?: { captureRejections?: boolean }) => void} */
  init(options) {
    if (this._events === undefined || this._events === Object.getPrototypeOf(this)._events) clearEvents(this);
    this._maxListeners ||= undefined;
    const asked = options?.captureRejections;
    if (asked) validate().validateBoolean(asked, 'options.captureRejections');
    this[captures] = asked || prototype[captures];
  },
});

Object.defineProperties(EventEmitter, {
  captureRejections: {
    get: () => prototype[captures],
    set(value) {
      validate().validateBoolean(value, 'EventEmitter.captureRejections');
      prototype[captures] = value;
    },
    enumerable: true,
  },
  defaultMaxListeners: {
    get: () => defaultMaxListeners,
    set(limit) {
      statics().validateLimit(limit, 'defaultMaxListeners');
      defaultMaxListeners = limit;
    },
    enumerable: true,
  },
});

/** @param {unknown} source An emitter or an EventTarget. */
function getMaxListeners(source) {
  return statics().getLimit(source, defaultMaxListeners);
}

/** @type {(limit?: number, ...sources: unknown[]) => void} With no sources, it sets the default. */
function setMaxListeners(limit = defaultMaxListeners, ...sources) {
  statics().setLimits(limit, sources);
  if (sources.length === 0) defaultMaxListeners = limit;
}

defineLazy(EventEmitter, {
  once: () => require('./internal/events/once').once,
  on: () => require('./internal/events/on').on,
  addAbortListener: () => statics().addAbortListener,
  getEventListeners: () => statics().getEventListeners,
  getMaxListeners: () => getMaxListeners,
  setMaxListeners: () => setMaxListeners,
  listenerCount: () => statics().listenerCount,
  EventEmitterAsyncResource: () => require('./internal/events/async-resource').extend(EventEmitter),
});
