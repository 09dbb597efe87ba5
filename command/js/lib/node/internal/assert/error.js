// AssertionError.

const { validateObject } = require('../../../shared/validate');

/** @typedef {{ message?: any, actual?: unknown, expected?: unknown, operator?: any, diff?: string }} Details */

class AssertionError extends Error {
  /** @param {Details} options */
  constructor(options) {
    validateObject(options, 'options');
    const { message, actual, expected, operator, diff = 'simple' } = options;
    const custom = message === undefined || message === null ? undefined : String(message);
    super(require('./message').describeFailure(operator, actual, expected, custom));
    Object.defineProperty(this, 'name', { value: 'AssertionError', writable: true, configurable: true });
    this.generatedMessage = !message;
    this.code = 'ERR_ASSERTION';
    this.actual = actual;
    this.expected = expected;
    this.operator = operator;
    this.diff = diff;
    if (typeof this.stack !== 'string') return;
    const stack = this.stack.replace(/^Error/, `${this.name} [${this.code}]`);
    Object.defineProperty(this, 'stack', { value: stack, writable: true, configurable: true });
  }

  toString() {
    return `${this.name} [${this.code}]: ${this.message}`;
  }

  /**
   * The message shows the values already, so here they are kept short.
   * @type {(depth: number, options: object, inspect: Function) => string}
   */
  [Symbol.for('nodejs.util.inspect.custom')](_depth, options, inspect) {
    return inspect(this, { ...options, customInspect: false, depth: 0 });
  }
}

/**
 * A script may give an error to throw in place of a message. `generated` is the message to use if it gives neither.
 * @type {(details: Details, generated?: string) => Error}
 */
function failure(details, generated) {
  if (details.message instanceof Error) return details.message;
  const error = new AssertionError({ ...details, message: details.message ?? generated });
  return Object.assign(error, { generatedMessage: !details.message });
}

module.exports = { AssertionError, failure };
