// What all web classes have in common.

const errors = () => require('../internal/errors');

/**
 * Gives a class its tag, and makes its members enumerable, as Web IDL has them.
 * @param {Function} Class
 * @param {string} [shown] The members that `util.inspect` shows, separated by spaces.
 */
function defineInterface(Class, shown = '') {
  const { prototype } = Class;
  for (const name of Object.getOwnPropertyNames(prototype)) {
    if (name !== 'constructor') Object.defineProperty(prototype, name, { enumerable: true });
  }
  /** @type {(this: any, depth: number, options: any, inspect: Function) => string} */
  function show(depth, options, inspect) {
    const { name } = this.constructor;
    if (depth < 0) return name.includes('Abort') ? `[${name}]` : name;
    const members = Object.fromEntries(shown.split(' ').filter(Boolean).map((member) => [member, this[member]]));
    return `${name} ${inspect(members, options)}`;
  }
  Object.defineProperties(prototype, {
    [Symbol.toStringTag]: { value: Class.name, configurable: true },
    [Symbol.for('nodejs.util.inspect.custom')]: { value: show, writable: true, configurable: true },
  });
}

/** @param {string[]} names */
function missingArguments(...names) {
  const subject = `${names.map((name) => `"${name}"`).join(' and ')} argument${names.length > 1 ? 's' : ''}`;
  return errors().nodeError(TypeError, 'ERR_MISSING_ARGS', `The ${subject} must be specified`);
}

/** @param {string} type */
const invalidThis = (type) =>
  errors().nodeError(TypeError, 'ERR_INVALID_THIS', `Value of "this" must be of type ${type}`);

const illegalConstructor = () => errors().nodeError(TypeError, 'ERR_ILLEGAL_CONSTRUCTOR', 'Illegal constructor');

/** @type {(value: unknown) => value is object} */
const isObject = (value) => typeof value === 'object' && value !== null;

module.exports = { defineInterface, illegalConstructor, invalidThis, isObject, missingArguments };
