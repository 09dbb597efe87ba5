// The engine rejects Promise.any with an error that has no message, and scripts print V8's.

const MESSAGE = 'All promises were rejected';

/**
 * Calls the engine's `any` on a wrapper of the class, which adds the message. This takes no extra microtask.
 * @param {Function} any
 * @param {any} Class
 * @param {unknown} iterable
 */
exports.callWithMessage = (any, Class, iterable) => {
  /** @param {(resolve: unknown, reject: (error: unknown) => void) => void} executor */
  function Wrapper(executor) {
    /** @type {(resolve: unknown, reject: (error: unknown) => void) => void} */
    const start = (resolve, reject) => executor(resolve, (error) => {
      if (error instanceof AggregateError && !Object.hasOwn(error, 'message')) {
        Object.defineProperty(error, 'message', { value: MESSAGE, writable: true, configurable: true });
      }
      reject(error);
    });
    return new Class(start);
  }
  Wrapper.resolve = (/** @type {unknown} */ value) => Class.resolve(value);
  return any.call(Wrapper, iterable);
};
