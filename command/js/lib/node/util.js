// node:util. The larger parts load on first use.

const { formatValues } = require('../shared/format');
const { defineLazy } = require('../shared/lazy');
const { declareMissing } = require('../shared/unsupported');
const { callbackify, promisify } = require('./internal/util/promisify');
const { validateAbortSignal, validateNumber, validateObject, validateString } = require('../shared/validate');

const errors = () => require('../shared/errors');

/** @param {unknown[]} values */
const format = (...values) => formatValues(values);

/** @type {(options: object, ...values: unknown[]) => string} */
function formatWithOptions(options, ...values) {
  validateObject(options, 'inspectOptions');
  return formatValues(values, options);
}

/** @type {(Class: Function, Parent: Function) => void} */
function inherits(Class, Parent) {
  if (Class === undefined || Class === null) throw errors().invalidArgType('ctor', 'Function', Class);
  if (Parent === undefined || Parent === null) throw errors().invalidArgType('superCtor', 'Function', Parent);
  if (Parent.prototype === undefined) throw errors().invalidArgType('superCtor.prototype', 'Object', undefined);
  Object.defineProperty(Class, 'super_', { value: Parent, writable: true, configurable: true });
  Object.setPrototypeOf(Class.prototype, Parent.prototype);
}

/** @type {(errno: number) => string[]} */
function describeErrno(errno) {
  validateNumber(errno, 'err');
  if (errno >= 0 || !Number.isSafeInteger(errno)) throw errors().outOfRange('err', 'a negative integer', errno);
  return require('native:errno').describe(errno) ?? new Array(2).fill(`Unknown system error ${errno}`);
}

/** @type {(signal: any, resource: object) => Promise<unknown>} */
async function aborted(signal, resource) {
  if (signal === undefined) throw errors().invalidArgType('signal', 'AbortSignal', signal);
  validateAbortSignal(signal, 'signal');
  if (Object(resource) !== resource) throw errors().invalidArgType('resource', 'Object', resource);
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) => signal.addEventListener('abort', resolve, { once: true }));
}

/** @param {string} text */
function stripVTControlCharacters(text) {
  validateString(text, 'str');
  return require('../shared/inspect/style').stripEscapes(text);
}

/** @param {Promise<unknown>} promise */
function markPromiseAsHandled(promise) {
  if (!require('./util/types').isPromise(promise)) throw errors().invalidArgType('promise', 'Promise', promise);
  require('native:inspect').markHandled(promise);
}

/** @type {(a: unknown, b: unknown, skipPrototype?: boolean) => boolean} */
const isDeepStrictEqual = (a, b, skipPrototype) =>
  require('./internal/assert/equality').isDeepEqual(a, b, skipPrototype ? 'classless' : 'strict');

/** @type {(actual: unknown, expected: unknown) => boolean} */
const isPartialDeepStrictEqual = (actual, expected) =>
  require('./internal/assert/equality').isDeepEqual(actual, expected, 'partial');

/** @type {any} */
const util = {};
Object.assign(util, {
  aborted, callbackify, format, formatWithOptions, inherits, isDeepStrictEqual, isPartialDeepStrictEqual,
  markPromiseAsHandled, promisify, stripVTControlCharacters,
  _extend: Object.assign,
  isArray: Array.isArray,
  getSystemErrorName: (/** @type {number} */ errno) => describeErrno(errno)[0],
  getSystemErrorMessage: (/** @type {number} */ errno) => describeErrno(errno)[1],
  getSystemErrorMap: () =>
    new Map(require('native:errno').numbers().map((/** @type {number} */ errno) => [errno, describeErrno(errno)])),
  toUSVString: (/** @type {unknown} */ text) => `${text}`.toWellFormed(),
});

defineLazy(util, {
  inspect: () => require('../shared/inspect').inspect,
  types: () => require('./util/types'),
  styleText: () => require('./internal/util/style-text').styleText,
  deprecate: () => require('./internal/util/diagnostics').deprecate,
  debuglog: () => require('./internal/util/diagnostics').debuglog,
  debug: () => require('./internal/util/diagnostics').debuglog,
  getCallSites: () => require('./internal/util/call-sites').getCallSites,
  parseArgs: () => require('./internal/util/parse-args').parseArgs,
  TextEncoder: () => require('../web/encoding').TextEncoder,
  TextDecoder: () => require('../web/encoding').TextDecoder,
});

declareMissing(util, 'util', `
  _errnoException _exceptionWithHostPort convertProcessSignalToExitCode debounce diff MIMEParams MIMEType
  parseEnv setTraceSigInt throttle transferableAbortController transferableAbortSignal
`);

module.exports = util;
