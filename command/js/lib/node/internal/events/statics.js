// The functions of node:events that take an emitter or an EventTarget alike.

const { validateAbortSignal, validateFunction, validateNumber } = require('../../../shared/validate');

const errors = () => require('../../../shared/errors');
const targets = () => require('../../../web/event-target');
const lists = () => require('../../../web/listeners');

/** @type {(name: string, value: unknown) => Error} */
const notAnEmitter = (name, value) => errors().invalidArgType(name, ['EventEmitter', 'EventTarget'], value);

/** @type {(limit: any, name: string) => void} */
function validateLimit(limit, name) {
  validateNumber(limit, name);
  if (!(limit >= 0)) throw errors().outOfRange(name, '>= 0', limit);
}

/** @type {(source: any, name: any) => unknown[]} */
function getEventListeners(source, name) {
  if (typeof source?.listeners === 'function') return source.listeners(name);
  const listeners = targets().listenersOf(source);
  if (!listeners) throw notAnEmitter('emitter', source);
  return listeners.of(name).map((/** @type {any} */ entry) => entry.callback);
}

/** @type {(source: any, name: any) => number} */
function listenerCount(source, name) {
  if (typeof source.listenerCount === 'function') return source.listenerCount(name);
  return getEventListeners(source, name).length;
}

/** @type {(source: any, defaultLimit: number) => number} */
function getLimit(source, defaultLimit) {
  if (typeof source?.getMaxListeners === 'function') return source.getMaxListeners();
  const listeners = targets().listenersOf(source);
  if (!listeners) throw notAnEmitter('emitter', source);
  return listeners.limit ?? defaultLimit;
}

/** @type {(limit: number, sources: any[]) => void} */
function setLimits(limit, sources) {
  validateLimit(limit, 'setMaxListeners');
  for (const source of sources) {
    const listeners = targets().listenersOf(source);
    if (listeners) Object.assign(listeners, { limit, warned: false });
    else if (typeof source?.setMaxListeners === 'function') source.setMaxListeners(limit);
    else throw notAnEmitter('eventTargets', source);
  }
}

/**
 * Listens for an abort in a way that no other listener can stop.
 * @type {(signal: any, listener: () => void) => () => void} Returns a function that stops listening.
 */
function whenAborted(signal, listener) {
  signal.addEventListener('abort', listener, { once: true, [lists().unstoppable]: true });
  return () => signal.removeEventListener('abort', listener);
}

/** @type {(signal: any, listener: () => void) => Disposable} */
function addAbortListener(signal, listener) {
  if (signal === undefined) throw errors().invalidArgType('signal', 'AbortSignal', signal);
  validateAbortSignal(signal, 'signal');
  validateFunction(listener, 'listener');
  if (!signal.aborted) return { [Symbol.dispose]: whenAborted(signal, listener) };
  require('../ticks').queueMicrotask(() => listener());
  return { [Symbol.dispose]() {} };
}

/**
 * @param {any} source
 * @param {string | symbol} name
 * @param {(...args: any[]) => void} listener
 * @param {boolean} [once]
 * @returns {() => void} Stops listening.
 */
function listen(source, name, listener, once = false) {
  if (typeof source?.on === 'function') {
    source[once ? 'once' : 'on'](name, listener);
    return () => source.removeListener(name, listener);
  }
  if (typeof source?.addEventListener !== 'function') throw errors().invalidArgType('emitter', 'EventEmitter', source);
  source.addEventListener(name, listener, { once, [lists().unstoppable]: once });
  return () => source.removeEventListener(name, listener);
}

module.exports = {
  addAbortListener, getEventListeners, getLimit, listen, listenerCount,
  setLimits, validateLimit, whenAborted,
};
