// What all web classes have in common.

const errors = () => require('../shared/errors');

/** @param {any} options Of `util.inspect`. */
const oneLevelLess = (options) => ({ ...options, depth: options.depth === null ? null : options.depth - 1 });

/**
 * Gives a class its tag, and makes its members enumerable, as Web IDL has them.
 * @param {Function} Class
 * @param {string} [shown] The members that `util.inspect` shows, separated by spaces.
 * @param {(name: string) => string} [abridge] What it shows of an instance that lies too deep.
 */
function defineInterface(Class, shown = '', abridge = (name) => name) {
  const { prototype } = Class;
  for (const name of Object.getOwnPropertyNames(prototype)) {
    if (name !== 'constructor') Object.defineProperty(prototype, name, { enumerable: true });
  }
  /** @type {(this: any, depth: number, options: any, inspect: Function) => string} */
  function show(depth, options, inspect) {
    const { name } = this.constructor;
    if (depth < 0) return abridge(name);
    const members = Object.fromEntries(shown.split(' ').filter(Boolean).map((member) => [member, this[member]]));
    return `${name} ${inspect(members, oneLevelLess(options))}`;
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

module.exports = { defineInterface, illegalConstructor, invalidThis, isObject, missingArguments, oneLevelLess };
