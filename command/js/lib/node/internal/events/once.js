// events.once.

const { validateAbortSignal, validateObject } = require('../../../shared/validate');
const { listen, whenAborted } = require('./statics');

/**
 * This is an `async` function that returns a promise, so that it takes as many microtask turns as on Node.
 * @param {any} source
 * @param {string | symbol} name
 * @param {{ signal?: { aborted: boolean, reason: unknown } }} [options]
 */
exports.once = async function once(source, name, options = {}) {
  validateObject(options, 'options');
  const { signal } = options;
  validateAbortSignal(signal, 'options.signal');
  const aborted = () => require('../../../shared/errors').abortedBy(signal ?? {});
  if (signal?.aborted) throw aborted();

  return new Promise((resolve, reject) => {
    /** @type {(() => void)[]} */
    const removers = [];
    /** @type {(settle: (outcome: any) => void, outcome: unknown) => void} */
    const finish = (settle, outcome) => {
      for (const stop of removers) stop();
      settle(outcome);
    };
    removers.push(listen(source, name, (...args) => finish(resolve, args), true));
    if (name !== 'error' && typeof source.once === 'function') {
      removers.push(listen(source, 'error', (error) => finish(reject, error), true));
    }
    if (signal) removers.push(whenAborted(signal, () => finish(reject, aborted())));
  });
};
