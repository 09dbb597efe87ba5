// What an EventEmitter does about listener leaks, unhandled `error` events and listeners that reject.

const { nextTick } = require('../ticks');

/** @type {(value: unknown, options?: object) => string} */
const inspect = (value, options) => require('../../../shared/inspect').inspect(value, options);

/** @type {(emitter: object, type: string | symbol, count: number, limit: number) => void} */
exports.warnOfLeak = (emitter, type, count, limit) => {
  const message = `Possible EventEmitter memory leak detected. ${count} ${String(type)} listeners added to `
    + `${inspect(emitter, { depth: -1 })}. MaxListeners is ${limit}. Use emitter.setMaxListeners() to increase limit`;
  const warning = Object.assign(new Error(message), { name: 'MaxListenersExceededWarning', emitter, type, count });
  require('../../process').emitWarning(warning);
};

/**
 * Returns what to throw for an `error` event that has no listener.
 * @param {any} context
 */
exports.unhandledError = (context) => {
  if (context instanceof Error) return context;
  let shown;
  try {
    shown = inspect(context);
  } catch {
    shown = context;
  }
  const { nodeError } = require('../../../shared/errors');
  const error = nodeError(Error, 'ERR_UNHANDLED_ERROR', `Unhandled error. (${shown})`);
  return Object.assign(error, { context });
};

/**
 * @param {any} emitter
 * @param {symbol} captures The key of the emitter's `captureRejections` flag.
 * @param {any} result What a listener returned.
 * @param {string | symbol} name
 * @param {unknown[]} args
 */
exports.captureRejection = (emitter, captures, result, name, args) => {
  /** @param {unknown} reason */
  function emitRejection(reason) {
    const handler = emitter[Symbol.for('nodejs.rejection')];
    if (typeof handler === 'function') {
      handler.call(emitter, reason, name, ...args);
      return;
    }
    // An `error` listener that rejects would otherwise be called for ever.
    const before = emitter[captures];
    emitter[captures] = false;
    try {
      emitter.emit('error', reason);
    } finally {
      emitter[captures] = before;
    }
  }

  try {
    const then = result?.then;
    if (typeof then !== 'function') return;
    then.call(result, undefined, (/** @type {unknown} */ reason) => nextTick(emitRejection, reason));
  } catch (error) {
    emitter.emit('error', error);
  }
};
