// The unhandledRejection and rejectionHandled events. The loop decides when they come.

const realm = require('native:realm');
const process = require('../../process');

/** @type {WeakMap<object, { id: number, handledLate: (report: () => void) => void }>} */
const reported = new WeakMap();
let lastId = 0;

/** @param {any} object Named as V8 names it, without calling its `toString`. */
function nameOf(object) {
  const { toString } = Object.prototype;
  const name = object.toString === toString && object.constructor?.name;
  return name ? `#<${name}>` : toString.call(object);
}

/** @param {any} reason */
function asError(reason) {
  const isObject = typeof reason === 'object' && reason !== null;
  if (isObject && (Object.hasOwn(reason, 'stack') || Error.isError(reason))) return reason;
  const shown = isObject ? nameOf(reason) : String(reason);
  const error = new Error(
    'This error originated either by throwing inside of an async function without a catch block, or by rejecting ' +
    `a promise which was not handled with .catch(). The promise rejected with the reason "${shown}".`,
  );
  const name = 'UnhandledPromiseRejection';
  return Object.assign(error, { code: 'ERR_UNHANDLED_REJECTION', name, stack: `${name}: ${error.message}` });
}

/**
 * @param {Promise<unknown>} promise
 * @param {unknown} reason
 * @param {(report: () => void) => void} handledLate
 */
exports.report = (promise, reason, handledLate) => {
  reported.set(promise, { id: ++lastId, handledLate });
  if (process.emit('unhandledRejection', reason, promise)) return;
  // Node 10 only warned, and went on.
  if (!require('native:schedule').isNode10) realm.reportUncaught(asError(reason), true);
  else process.emitWarning(String(asError(reason).stack), 'UnhandledPromiseRejectionWarning');
};

/** @param {Promise<unknown>} promise */
exports.noteHandler = (promise) => {
  const rejection = reported.get(promise);
  reported.delete(promise);
  rejection?.handledLate(() => {
    if (process.emit('rejectionHandled', promise)) return;
    const message = `Promise rejection was handled asynchronously (rejection id: ${rejection.id})`;
    const details = { name: 'PromiseRejectionHandledWarning', id: rejection.id };
    process.emitWarning(Object.assign(new Error(message), details));
  });
};
