// How the web's event classes behave under Node. shared/platform.js describes each rule.

const { PHASES, stateOf } = require('../../../web/event');
const { listenersOf } = require('../../../web/event-target');
const EventEmitter = require('../../events');

/** @type {(name: string, message: string, details: object) => void} */
const warn = (name, message, details) =>
  require('../../process').emitWarning(Object.assign(new Error(message), { name }, details));

/** @param {unknown} error */
function throwFromTick(error) {
  require('../ticks').nextTick(function rethrowListenerError() {
    throw error;
  });
}

/**
 * Node awaits `handleEvent`, so what it throws is reported a microtask later than a function's.
 * @type {(listener: any, argument: unknown) => Promise<void>}
 */
async function callObject(listener, argument) {
  if (listener.handleEvent) await listener.handleEvent(argument);
}

/**
 * Walks the live list, whether or not the listeners capture. Each listener is picked before the one
 * ahead of it runs, so one that the last listener adds is not called.
 * @param {object} target
 * @param {string} type
 * @param {unknown} value For the listeners added with `on`.
 * @param {() => any} makeEvent Called once at most, and only if a listener needs an event.
 */
function deliver(target, type, value, makeEvent) {
  const listeners = listenersOf(target);
  const entries = listeners.byType.get(type)?.values();
  let event, state;
  for (let next = entries?.next().value; next;) {
    const entry = next;
    next = entries.next().value;
    if (entry.isRemoved || entry.isVacant) continue;
    if (!entry.takesValue && !event) {
      event = makeEvent();
      state = begin(target, event);
    }
    if (state?.stopsAtOnce && !entry.unstoppable) continue;
    if (entry.once) listeners.remove(entry);
    if (state) state.inPassiveListener = Boolean(entry.passive);
    try {
      const { callback } = entry;
      const argument = entry.takesValue ? value : event;
      const result = typeof callback === 'function' ? callback.call(target, argument) : callObject(callback, argument);
      // On Node, only the first listener to return sees a `currentTarget` and an `eventPhase`.
      if (!entry.takesValue) end(state);
      const then = result?.then;
      if (typeof then === 'function') then.call(result, undefined, throwFromTick);
    } catch (error) {
      throwFromTick(error);
    }
  }
  if (state) end(state);
}

/** @type {(target: object, event: object) => any} */
function begin(target, event) {
  const state = stateOf(event);
  state.target = target;
  state.path = [target];
  state.moveTo(target, PHASES.AT_TARGET);
  return state;
}

/** @param {any} state */
function end(state) {
  state.inPassiveListener = false;
  state.moveTo(null, PHASES.NONE);
}

module.exports = {
  deliver,
  keepsHandlerPlace: true,

  /** @param {any} options Unlike a browser, Node takes no notice of a bare `true`. */
  removesCapturing: (options) => options?.capture === true,

  /** @type {(target: object, event: any) => void} */
  dispatch(target, event) {
    const state = begin(target, event);
    deliver(target, event.type, event, () => event);
    end(state);
  },

  /** @type {(callback: () => void, ms: number) => void} */
  startTimer(callback, ms) {
    require('../timers').setTimeout(callback, ms).unref();
  },

  /** @type {(target: object, type: string, listeners: any) => void} */
  checkForLeak(target, type, listeners) {
    const count = listeners.count(type);
    const limit = listeners.limit ?? EventEmitter.defaultMaxListeners;
    if (limit === 0 || count <= limit || listeners.warned) return;
    listeners.warned = true;
    const message = `Possible EventTarget memory leak detected. ${count} ${type} listeners added to `
      + `${require('../../../shared/inspect').inspect(target, { depth: -1 })}. MaxListeners is ${limit}. `
      + 'Use events.setMaxListeners() to increase limit';
    warn('MaxListenersExceededWarning', message, { target, type, count });
  },

  /** @type {(target: object, type: string, listener: unknown) => void} */
  warnOfNoListener(target, type, listener) {
    const message = `addEventListener called with ${listener} which has no effect.`;
    warn('AddEventListenerArgumentTypeWarning', message, { target, type });
  },
};
