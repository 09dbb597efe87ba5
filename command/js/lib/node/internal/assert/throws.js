// assert.throws, assert.rejects and their opposites.

const { classOf } = require('native:inspect');
const { validateFunction } = require('../../../shared/validate');
const { AssertionError, failure } = require('./error');

const errors = () => require('../../../shared/errors');
/** @type {(value: unknown, options?: object) => string} */
const inspect = (value, options) => require('../../../shared/inspect').inspect(value, options);

/** @typedef {{ thrown: any } | undefined} Outcome */

/** @param {unknown} value */
const isRegExp = (value) => classOf(value) === 'RegExp';

/** @param {any} Class */
const isErrorClass = (Class) => Class === Error || Object.prototype.isPrototypeOf.call(Error, Class);

/** @param {any} value */
const isPromiseLike = (value) => classOf(value) === 'Promise'
  || (typeof value === 'object' && typeof value?.then === 'function' && typeof value.catch === 'function');

/** @type {(action: any) => Outcome} */
function captureThrow(action) {
  validateFunction(action, 'fn');
  try {
    action();
  } catch (thrown) {
    return { thrown };
  }
  return undefined;
}

/** @type {(source: any) => Promise<Outcome>} */
async function captureRejection(source) {
  const promise = typeof source === 'function' ? source() : source;
  if (!isPromiseLike(promise)) {
    if (typeof source !== 'function') throw errors().invalidArgType('promiseFn', ['Function', 'Promise'], source);
    const got = errors().describeValue(promise);
    const message = `Expected instance of Promise to be returned from the "promiseFn" function but got ${got}.`;
    throw errors().nodeError(TypeError, 'ERR_INVALID_RETURN_VALUE', message);
  }
  try {
    await promise;
  } catch (thrown) {
    return { thrown };
  }
  return undefined;
}

// Each of the next three functions describes how the thrown value fails to match, or returns undefined.

/** @type {(thrown: any, pattern: RegExp) => string | undefined} */
function patternMismatch(thrown, pattern) {
  if (pattern.test(String(thrown))) return undefined;
  return `The input did not match the regular expression ${inspect(pattern)}. Input:\n\n${inspect(String(thrown))}\n`;
}

/** @type {(thrown: any, check: Function) => string | undefined} */
function functionMismatch(thrown, check) {
  if (check.prototype !== undefined && thrown instanceof check) return undefined;
  const isError = thrown instanceof Error;
  if (!isErrorClass(check)) {
    const returned = check.call({}, thrown);
    if (returned === true) return undefined;
    const subject = `The ${check.name ? `"${check.name}" ` : ''}validation function`;
    const caught = isError ? `\n\nCaught error:\n\n${thrown}` : '';
    return `${subject} is expected to return "true". Received ${inspect(returned)}${caught}`;
  }
  const name = isError ? thrown.constructor?.name || thrown.name : inspect(thrown, { depth: -1 });
  const received = name === check.name ? 'an error with identical name but a different prototype.' : `"${name}"`;
  const detail = isError && thrown.message ? `\n\nError message:\n\n${thrown.message}` : '';
  return `The error is expected to be an instance of "${check.name}". Received ${received}${detail}`;
}

/** @type {(thrown: any, wanted: any) => string | undefined} */
function propertyMismatch(thrown, wanted) {
  /** @param {unknown[]} pair */
  const describe = ([a, b]) => require('./message').describeFailure('deepStrictEqual', a, b);
  if (typeof thrown !== 'object' || thrown === null) return describe([thrown, wanted]);
  const keys = [...Object.keys(wanted), ...(wanted instanceof Error ? ['name', 'message'] : [])];
  if (keys.length === 0) throw errors().invalidArgValue('error', wanted, 'may not be an empty object');
  const fitsPattern = (/** @type {string} */ key) =>
    typeof thrown[key] === 'string' && isRegExp(wanted[key]) && wanted[key].test(thrown[key]);
  const isEqual = (/** @type {string} */ key) => key in thrown
    && (Object.is(thrown[key], wanted[key]) || require('./equality').isDeepEqual(thrown[key], wanted[key], 'strict'));
  if (keys.every((key) => fitsPattern(key) || isEqual(key))) return undefined;

  class Comparison {}
  return describe([thrown, wanted].map((side) => Object.assign(new Comparison(), Object.fromEntries(
    keys.filter((key) => key in side).map((key) => [key, fitsPattern(key) ? thrown[key] : side[key]]),
  ))));
}

/** @type {(thrown: any, message: string) => void} */
function throwIfAmbiguous(thrown, message) {
  const isObject = typeof thrown === 'object' && thrown !== null;
  if ((isObject ? thrown.message : thrown) !== message) return;
  const reason = `The error ${isObject ? 'message ' : ''}"${message}" is identical to the message.`;
  throw errors().nodeError(TypeError, 'ERR_AMBIGUOUS_ARGUMENT', `The "error/message" argument is ambiguous. ${reason}`);
}

/** @type {(operator: string, noun: string, outcome: Outcome, rest: any[]) => void} */
function expectError(operator, noun, outcome, rest) {
  const isMessageOnly = typeof rest[0] === 'string' && rest.length === 1;
  const [expected, message] = isMessageOnly ? [undefined, rest[0]] : rest;
  if (!['undefined', 'object', 'function'].includes(typeof expected)) {
    throw errors().invalidArgType('error', ['function', 'Error', 'RegExp', 'object'], expected);
  }
  if (!outcome) {
    const name = expected?.name ? ` (${expected.name})` : '';
    const text = `Missing expected ${noun}${name}${message ? `: ${message}` : '.'}`;
    throw new AssertionError({ expected, operator, message: text });
  }
  if (isMessageOnly) throwIfAmbiguous(outcome.thrown, message);
  if (!expected) return;
  const objectMismatch = isRegExp(expected) ? patternMismatch : propertyMismatch;
  const mismatch = (typeof expected === 'function' ? functionMismatch : objectMismatch)(outcome.thrown, expected);
  if (mismatch) throw failure({ actual: outcome.thrown, expected, operator, message }, mismatch);
}

/** @type {(thrown: unknown, expected: any) => boolean} */
function matchesExpected(thrown, expected) {
  if (isRegExp(expected)) return expected.test(String(thrown));
  if (typeof expected !== 'function') throw errors().invalidArgType('expected', ['Function', 'RegExp'], expected);
  if (expected.prototype !== undefined && thrown instanceof expected) return true;
  return !isErrorClass(expected) && expected.call({}, thrown) === true;
}

/** @type {(operator: string, noun: string, outcome: Outcome, rest: any[]) => void} */
function expectNoError(operator, noun, outcome, rest) {
  if (!outcome) return;
  const [expected, message] = typeof rest[0] === 'string' ? [undefined, rest[0]] : rest;
  const actual = outcome.thrown;
  if (expected && !matchesExpected(actual, expected)) throw actual;
  const text = `Got unwanted ${noun}${message ? `: ${message}` : '.'}\nActual message: "${actual?.message}"`;
  throw new AssertionError({ actual, expected, operator, message: text });
}

/** @type {Record<string, (action: unknown, ...rest: unknown[]) => unknown>} */
module.exports = {
  throws: (action, ...rest) => expectError('throws', 'exception', captureThrow(action), rest),
  doesNotThrow: (action, ...rest) => expectNoError('doesNotThrow', 'exception', captureThrow(action), rest),
  rejects: async (source, ...rest) => expectError('rejects', 'rejection', await captureRejection(source), rest),
  doesNotReject: async (source, ...rest) =>
    expectNoError('doesNotReject', 'rejection', await captureRejection(source), rest),
};
