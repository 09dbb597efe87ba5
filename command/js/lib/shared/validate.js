// Argument checks that throw Node's errors. Each takes the value, then its name.

const errors = () => require('./errors');

/** @typedef {(value: unknown, name: string) => void} Check */

/** @type {(type: string) => Check} */
const ofType = (type) => (value, name) => {
  if (typeof value !== type) throw errors().invalidArgType(name, type, value);
};

const validateFunction = ofType('function');
const validateString = ofType('string');
const validateBoolean = ofType('boolean');
const validateNumber = ofType('number');

/** @type {Check} */
function validateObject(value, name) {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw errors().invalidArgType(name, 'object', value);
  }
}

/** @type {(value: any, name: string, min?: number, max?: number) => void} */
function validateInteger(value, name, min = Number.MIN_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER) {
  validateNumber(value, name);
  if (!Number.isInteger(value)) throw errors().outOfRange(name, 'an integer', value);
  if (value < min || value > max) throw errors().outOfRange(name, `>= ${min} && <= ${max}`, value);
}

/** @type {Check} An absent signal is fine. */
function validateAbortSignal(value, name) {
  if (value !== undefined && (typeof value !== 'object' || value === null || !('aborted' in value))) {
    throw errors().invalidArgType(name, 'AbortSignal', value);
  }
}

module.exports = {
  validateAbortSignal, validateBoolean, validateFunction, validateInteger, validateNumber, validateObject,
  validateString,
};
