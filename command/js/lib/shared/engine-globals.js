// What every host changes in the engine's own globals.

const realm = require('native:realm');

realm.setStackFormatter(Error);

// The engine forgets a shape as soon as no object has it. Every new function passes through these two.
exports.functionShapes = [
  Object.create(Function.prototype), Object.create(Function.prototype, { length: { value: 0, configurable: true } }),
];

// The engine's hook stays ours for good. The one that scripts see is asked when a stack is first read.
const nativeCapture = Error.captureStackTrace;
Object.defineProperty(Error, 'prepareStackTrace', {
  /** @type {(error: object, sites: object[]) => string} */
  value: function ErrorPrepareStackTrace(error, sites) {
    return require('./stack').asText(error, sites);
  },
  writable: true,
});
Error.captureStackTrace = function captureStackTrace(target, above) {
  require('./stack').capture(nativeCapture, target, typeof above === 'function' ? above : captureStackTrace);
};

if (realm.isSimulated) require('./simulated');

const nativeAny = Promise.any;
Object.assign(Promise, {
  /** @param {unknown} iterable */
  any(iterable) {
    return require('./promise-any').callWithMessage(nativeAny, this, iterable);
  },
});
