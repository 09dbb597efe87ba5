// node:assert. An assertion that holds loads neither `inspect` nor the messages.

const { classOf } = require('native:inspect');
const { AssertionError, failure } = require('./internal/assert/error');
const { declareMissing } = require('../shared/unsupported');

const errors = () => require('../shared/errors');
/** @param {unknown} value */
const inspect = (value) => require('../shared/inspect').inspect(value);

/** @typedef {(actual: any, expected: any) => boolean} Relation */

/** @param {unknown[]} args A value, and a message for when it is falsy. */
function ok(...args) {
  const [actual, message] = args;
  if (actual) return;
  const details = { actual, expected: true, operator: '==', message };
  if (args.length === 0) throw failure(details, 'No value argument passed to `assert.ok()`');
  const call = require('./internal/assert/call-text').failingCall();
  throw failure(details, call && `The expression evaluated to a falsy value:\n\n  ${call}\n`);
}

/** @type {(name: string, holds: Relation, operator?: string) => (...args: unknown[]) => void} */
function comparison(name, holds, operator = name) {
  /** @param {unknown[]} args */
  const compare = (...args) => {
    if (args.length < 2) {
      const text = 'The "actual" and "expected" arguments must be specified';
      throw errors().nodeError(TypeError, 'ERR_MISSING_ARGS', text);
    }
    const [actual, expected, message] = args;
    if (!holds(actual, expected)) throw failure({ actual, expected, operator, message });
  };
  return Object.defineProperty(compare, 'name', { value: name });
}

/** @type {Relation} */
const looselyEqual = (a, b) => a == b || Object.is(a, b);
/** @type {(mode: import('./internal/assert/equality').Mode) => Relation} */
const deeply = (mode) => (a, b) => require('./internal/assert/equality').isDeepEqual(a, b, mode);
/** @type {(relation: Relation) => Relation} */
const not = (relation) => (a, b) => !relation(a, b);

/** @type {(operator: string, wanted: boolean, text: string) => (...args: any[]) => void} */
const matcher = (operator, wanted, text) => (actual, expected, message) => {
  if (classOf(expected) !== 'RegExp') throw errors().invalidArgType('regexp', 'RegExp', expected);
  if (typeof actual === 'string' && expected.test(actual) === wanted) return;
  throw failure({ actual, expected, operator, message }, typeof actual === 'string'
    ? `The input ${text} the regular expression ${inspect(expected)}. Input:\n\n${inspect(actual)}\n`
    : `The "string" argument must be of type string. Received type ${typeof actual} (${inspect(actual)})`);
};

/** @param {any[]} args A message, or in the old form: actual, expected, message and operator. */
function fail(...args) {
  if (args.length < 2) throw failure({ operator: 'fail', message: args[0] }, 'Failed');
  const [actual, expected, message, operator = args.length === 2 ? '!=' : 'fail'] = args;
  throw failure({ actual, expected, message, operator });
}

/** @param {any} actual */
function ifError(actual) {
  if (actual === null || actual === undefined) return;
  const hasMessage = typeof actual === 'object' && typeof actual.message === 'string';
  const shown = hasMessage ? actual.message || actual.constructor?.name : inspect(actual);
  const message = `ifError got unwanted exception: ${shown}`;
  throw new AssertionError({ actual, expected: null, operator: 'ifError', message });
}

const methods = {
  AssertionError, ok, fail, ifError,
  equal: comparison('equal', looselyEqual, '=='),
  notEqual: comparison('notEqual', not(looselyEqual), '!='),
  strictEqual: comparison('strictEqual', Object.is),
  notStrictEqual: comparison('notStrictEqual', not(Object.is)),
  deepEqual: comparison('deepEqual', deeply('loose')),
  notDeepEqual: comparison('notDeepEqual', not(deeply('loose'))),
  deepStrictEqual: comparison('deepStrictEqual', deeply('strict')),
  notDeepStrictEqual: comparison('notDeepStrictEqual', not(deeply('strict'))),
  partialDeepStrictEqual: comparison('partialDeepStrictEqual', deeply('partial')),
  match: matcher('match', true, 'did not match'),
  doesNotMatch: matcher('doesNotMatch', false, 'was expected to not match'),
  ...require('./internal/assert/throws'),
};

/** @param {unknown[]} args */
const strict = (...args) => ok(...args);

module.exports = Object.assign(ok, methods, { strict });
Object.assign(strict, methods, {
  strict,
  equal: methods.strictEqual,
  notEqual: methods.notStrictEqual,
  deepEqual: methods.deepStrictEqual,
  notDeepEqual: methods.notDeepStrictEqual,
});
for (const target of [ok, strict]) declareMissing(target, 'assert', 'Assert CallTracker');
