// Errors with Node's codes and wording.

/** @type {(value: unknown, options?: object) => string} */
const inspect = (value, options) => require('./inspect').inspect(value, options);

/**
 * An error whose stack and `toString` show its code, as in `TypeError [ERR_X]: message`.
 * @param {ErrorConstructor | TypeErrorConstructor | RangeErrorConstructor | SyntaxErrorConstructor} Class
 * @param {string} code
 * @param {string} message
 * @returns {Error & { code: string }}
 */
function nodeError(Class, code, message) {
  const error = new Class(message);
  if (typeof error.stack === 'string') error.stack = error.stack.replace(Class.name, `${Class.name} [${code}]`);
  Object.defineProperty(error, 'toString', { value: toStringWithCode, writable: true, configurable: true });
  return Object.assign(error, { code });
}

/** @this {Error & { code: string }} */
function toStringWithCode() {
  return `${this.name} [${this.code}]: ${this.message}`;
}

/**
 * How a wrong value is named after "Received".
 * @param {any} value
 */
function describeValue(value) {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'function') return `function ${value.name}`;
  if (typeof value === 'object') {
    return value.constructor && 'name' in value.constructor
      ? `an instance of ${value.constructor.name}`
      : inspect(value, { depth: -1 });
  }
  if (typeof value !== 'string') return `type ${typeof value} (${inspect(value)})`;
  const text = value.length > 28 ? `${value.slice(0, 25)}...` : value;
  return `type string (${text.includes("'") ? JSON.stringify(text) : `'${text}'`})`;
}

const TYPE_NAMES = ['string', 'function', 'number', 'object', 'Function', 'Object', 'boolean', 'bigint', 'symbol'];

/** @param {string[]} items */
function either(items) {
  return items.length < 3 ? items.join(' or ') : `${items.slice(0, -1).join(', ')}, or ${items.at(-1)}`;
}

/** @param {string[]} expected Type names, class names or phrases. */
function describeExpected(expected) {
  const classes = expected.filter((name) => !TYPE_NAMES.includes(name) && /^[A-Z][A-Za-z0-9]*$/.test(name));
  const phrases = expected.filter((name) => !TYPE_NAMES.includes(name) && !classes.includes(name));
  let types = expected.filter((name) => TYPE_NAMES.includes(name)).map((name) => name.toLowerCase());
  if (classes.length > 0 && types.includes('object')) {
    types = types.filter((name) => name !== 'object');
    classes.push('Object');
  }
  const article = phrases.length > 1 ? 'one of ' : phrases[0]?.toLowerCase() === phrases[0] ? '' : 'an ';
  return [
    types.length > 0 && `${types.length > 1 ? 'one ' : ''}of type ${either(types)}`,
    classes.length > 0 && `an instance of ${either(classes)}`,
    phrases.length > 0 && article + either(phrases),
  ].filter(Boolean).join(' or ');
}

/** @param {string} name */
const role = (name) => (name.includes('.') ? 'property' : 'argument');

/**
 * @param {string} name
 * @param {string | string[]} expected
 * @param {unknown} value
 */
function invalidArgType(name, expected, value) {
  const subject = name.endsWith(' argument') ? name : `"${name}" ${role(name)}`;
  const message = `The ${subject} must be ${describeExpected([expected].flat())}. Received ${describeValue(value)}`;
  return nodeError(TypeError, 'ERR_INVALID_ARG_TYPE', message);
}

/**
 * @param {string} name
 * @param {unknown} value
 * @param {string} [reason]
 */
function invalidArgValue(name, value, reason = 'is invalid') {
  const shown = inspect(value);
  const received = shown.length > 128 ? `${shown.slice(0, 128)}...` : shown;
  return nodeError(TypeError, 'ERR_INVALID_ARG_VALUE', `The ${role(name)} '${name}' ${reason}. Received ${received}`);
}

/**
 * @param {string} name
 * @param {string} range
 * @param {unknown} value
 */
function outOfRange(name, range, value) {
  const isLong = (Number.isInteger(value) || typeof value === 'bigint') && Math.abs(Number(value)) > 2 ** 32;
  const received = isLong ? inspect(value).replace(/\B(?=(\d{3})+n?$)/g, '_') : inspect(value);
  const message = `The value of "${name}" is out of range. It must be ${range}. Received ${received}`;
  return nodeError(RangeError, 'ERR_OUT_OF_RANGE', message);
}

class AbortError extends Error {
  /**
   * @param {string} [message]
   * @param {{ cause?: unknown }} [options]
   */
  constructor(message = 'The operation was aborted', options = undefined) {
    super(message, options);
    this.code = 'ABORT_ERR';
    this.name = 'AbortError';
  }
}

/** @param {{ reason?: unknown }} signal */
const abortedBy = (signal) => new AbortError(undefined, { cause: signal.reason });

/**
 * @param {number} errno Negative, as a binding gives it.
 * @returns {[code: string, meaning: string]}
 */
const describeErrno = (errno) => require('native:errno').describe(errno) ?? ['UNKNOWN', 'unknown error'];

/**
 * A failed system call, as in `write EPIPE`.
 * @param {number} errno
 * @param {string} syscall
 * @param {string} [detail]
 */
function systemError(errno, syscall, detail) {
  const [code] = describeErrno(errno);
  return Object.assign(new Error(`${syscall} ${code}${detail ? ` ${detail}` : ''}`), { errno, code, syscall });
}

module.exports = {
  AbortError, abortedBy, describeErrno, describeValue, invalidArgType, invalidArgValue, nodeError, outOfRange,
  systemError,
};
