// EventTarget, with all that its subclasses need.

const { CustomEvent, Event, PHASES, isEvent, stateOf, trusted } = require('./event');
const { defineInterface, invalidThis, isObject, missingArguments } = require('./interface');
const { Listeners, listenerAdded, listenerRemoved, takesValue, unstoppable } = require('./listeners');
const { eventRules } = require('../shared/platform');

const errors = () => require('../shared/errors');

/** @type {(value: any) => any} The `Listeners` of an EventTarget, or undefined for any other value. */
let listenersOf;

/** @type {Listeners | undefined} */
let globalListeners;

/** A browser's global object is a target, though no constructor made it. */
function makeGlobalATarget() {
  globalListeners = new Listeners(globalThis);
}

/** @param {unknown} target Undefined in a bare call such as `addEventListener(…)`. */
function checkedListeners(target) {
  const listeners = listenersOf(target ?? globalThis);
  if (!listeners) throw invalidThis('EventTarget');
  return listeners;
}

/** @param {unknown} name */
function toType(name) {
  if (typeof name !== 'symbol') return `${name}`;
  throw errors().nodeError(TypeError, 'ERR_INVALID_ARG_TYPE', 'Value is a Symbol and cannot be converted to a string.');
}

/** @param {unknown} callback */
function isListener(callback) {
  if (callback === undefined || callback === null) return false;
  if (typeof callback === 'function' || typeof callback === 'object') return true;
  throw errors().invalidArgType('listener', 'EventListener', callback);
}

/** @type {(options: any) => any} */
function toOptions(options) {
  if (typeof options === 'boolean') return { capture: options };
  if (options === undefined || options === null) return {};
  if (typeof options !== 'object' && typeof options !== 'function') {
    throw errors().invalidArgType('options', 'object', options);
  }
  return options;
}

class EventTarget {
  #listeners = new Listeners(this);

  static {
    listenersOf = (value) => {
      if (isObject(value) && #listeners in value) return value.#listeners;
      return value === globalThis ? globalListeners : undefined;
    };
  }

  /** @type {(name: unknown, callback: unknown, options?: unknown) => void} */
  addEventListener(name, callback, options = undefined) {
    const listeners = checkedListeners(this);
    if (arguments.length < 2) throw missingArguments('type', 'listener');
    const { once, capture, passive, signal, [unstoppable]: isUnstoppable, [takesValue]: raw } = toOptions(options);
    if (signal !== undefined) require('../shared/validate').validateAbortSignal(signal, 'options.signal');
    const type = toType(name);
    if (!isListener(callback)) {
      eventRules().warnOfNoListener?.(this, type, callback);
      return;
    }
    if (signal?.aborted || listeners.find(type, callback, Boolean(capture))) return;

    /** @type {Record<string, unknown>} */
    const entry = {
      type, callback, capture: Boolean(capture), once, passive, unstoppable: isUnstoppable, takesValue: raw,
    };
    if (signal) {
      const remove = () => listeners.remove(entry);
      signal.addEventListener('abort', remove, { once: true, [unstoppable]: true });
      entry.cleanUp = () => signal.removeEventListener('abort', remove);
    }
    listeners.add(entry);
  }

  /** @type {(name: unknown, callback: unknown, options?: any) => void} */
  removeEventListener(name, callback, options = undefined) {
    const listeners = checkedListeners(this);
    if (arguments.length < 2) throw missingArguments('type', 'listener');
    if (!isListener(callback)) return;
    const capture = eventRules().removesCapturing?.(options) ?? (options === true || Boolean(options?.capture));
    const entry = listeners.find(toType(name), callback, capture);
    if (entry) listeners.remove(entry);
  }

  /** @param {unknown} event */
  dispatchEvent(event) {
    checkedListeners(this);
    if (arguments.length === 0) throw missingArguments('event');
    if (!isEvent(event)) throw errors().invalidArgType('event', 'Event', event);
    const state = stateOf(event);
    if (state.phase !== PHASES.NONE) {
      throw errors().nodeError(Error, 'ERR_EVENT_RECURSION', `The event "${state.type}" is already being dispatched`);
    }
    eventRules().dispatch(this ?? globalThis, event);
    return !state.isCanceled;
  }
}
defineInterface(EventTarget);

/**
 * Defines the `onxxx` property for events of one type.
 * @param {object} prototype
 * @param {string} type
 */
function defineEventHandler(prototype, type) {
  Object.defineProperty(prototype, `on${type}`, {
    get() {
      return checkedListeners(this).handlers?.get(type)?.handler ?? null;
    },
    set(handler) {
      checkedListeners(this).setHandler(type, handler);
    },
    enumerable: true,
    configurable: true,
  });
}

module.exports = {
  CustomEvent, Event, EventTarget, defineEventHandler, listenerAdded, listenerRemoved, listenersOf, makeGlobalATarget,
  trusted,
};
