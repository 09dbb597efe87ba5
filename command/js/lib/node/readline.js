// node:readline.

const { defineLazy } = require('../shared/lazy');
const { declareMissing } = require('../shared/unsupported');
const { validateAbortSignal } = require('../shared/validate');
const { whenAborted } = require('./internal/events/statics');
const { Interface: Base, abortQuestion, ask, promiseAnswer } = require('./internal/readline/interface');
const { inherit } = require('./internal/streams/base');

/** @type {any} */
const Interface = /** @this {any} */ function Interface(/** @type {any[]} */ ...args) {
  if (!(this instanceof Interface)) return new (/** @type {any} */ (Interface))(...args);
  Base.apply(this, args);
};

inherit(Interface, Base, {
  /** @type {(query: string, options: any, callback?: any) => void} */
  question(query, options, callback) {
    if (typeof options === 'function') [options, callback] = [undefined, options];
    const signal = options?.signal;
    if (signal) validateAbortSignal(signal, 'options.signal');
    if (signal?.aborted || typeof callback !== 'function') return;
    const stopWatching = signal && whenAborted(signal, () => abortQuestion(this));
    ask(this, query, (/** @type {string} */ line) => {
      stopWatching?.();
      callback(line);
    });
  },
});

Interface.prototype.question[Symbol.for('nodejs.util.promisify.custom')] =
  function question(/** @type {string} */ query, /** @type {any} */ options) {
    return promiseAnswer(this, query, options);
  };

module.exports = {
  Interface,
  createInterface: (/** @type {unknown[]} */ ...args) => new Interface(...args),
  ...require('./internal/readline/cursor'),
};
defineLazy(module.exports, { promises: () => require('./readline/promises') });
declareMissing(module.exports, 'readline', 'emitKeypressEvents');
