// util.promisify and util.callbackify.

const { nextTick } = require('../ticks');
const { validateFunction } = require('../../../shared/validate');

const custom = Symbol.for('nodejs.util.promisify.custom');
/** On a built-in whose callback gets several results: their names in the object that the promise gives. */
const resultNames = Symbol('resultNames');

/** @type {(promised: Function) => Function} */
const asOwnPromisified = (promised) => Object.defineProperty(promised, custom, { value: promised, configurable: true });

/** @param {any} original */
function promisify(original) {
  if (original === undefined) original = require('../../../shared/unsupported').refusingInPlaceOfHidden();
  validateFunction(original, 'original');
  if (original[custom]) {
    validateFunction(original[custom], 'util.promisify.custom');
    return asOwnPromisified(original[custom]);
  }
  /** @type {string[] | undefined} */
  const names = original[resultNames];
  /** @type {(this: unknown, ...args: unknown[]) => Promise<unknown>} */
  const promised = function (...args) {
    return new Promise((resolve, reject) => {
      const returned = original.call(this, ...args, (/** @type {unknown} */ error, /** @type {any[]} */ ...results) => {
        if (error) reject(error);
        else if (names && results.length > 1) resolve(Object.fromEntries(names.map((name, i) => [name, results[i]])));
        else resolve(results[0]);
      });
      if (require('native:inspect').classOf(returned) !== 'Promise') return;
      const message = 'Calling promisify on a function that returns a Promise is likely a mistake.';
      require('../../process').emitWarning(message, 'DeprecationWarning', 'DEP0174');
    });
  };
  Object.setPrototypeOf(promised, Object.getPrototypeOf(original));
  return Object.defineProperties(asOwnPromisified(promised), Object.getOwnPropertyDescriptors(original));
}
promisify.custom = custom;

/** @param {unknown} reason */
function falsyRejection(reason) {
  const message = 'Promise was rejected with falsy value';
  const { nodeError } = require('../../../shared/errors');
  return Object.assign(nodeError(Error, 'ERR_FALSY_VALUE_REJECTION', message), { reason });
}

/** @param {any} original */
function callbackify(original) {
  validateFunction(original, 'original');
  /** @type {(this: unknown, ...args: any[]) => void} */
  const withCallback = function (...args) {
    const last = args.pop();
    validateFunction(last, 'last argument');
    // From a tick, what the callback throws is an uncaught exception and not a rejection.
    const callback = last.bind(this);
    original.apply(this, args).then(
      (/** @type {unknown} */ value) => nextTick(callback, null, value),
      (/** @type {unknown} */ reason) => nextTick(callback, reason || falsyRejection(reason)),
    );
  };
  const properties = Object.getOwnPropertyDescriptors(original);
  if (typeof properties.length?.value === 'number') properties.length.value++;
  if (typeof properties.name?.value === 'string') properties.name.value += 'Callbackified';
  return Object.defineProperties(withCallback, properties);
}

module.exports = { callbackify, promisify, resultNames };
