// Properties whose values are made on first use.

/**
 * Once read or written, each is an ordinary property.
 * @param {object} target
 * @param {Record<string, () => unknown>} makers
 * @param {boolean} [enumerable]
 */
exports.defineLazy = (target, makers, enumerable = true) => {
  // This runs for a hundred names at every start, and a new descriptor would be a third of the cost of each.
  /** @type {PropertyDescriptor} */
  const lazy = { get: undefined, set: undefined, configurable: true, enumerable };
  for (const name of Object.keys(makers)) {
    /** @param {unknown} value */
    const set = (value) => {
      Reflect.defineProperty(target, name, { value, writable: true, configurable: true, enumerable });
      return value;
    };
    const get = () => set(makers[name]());
    lazy.get = get;
    lazy.set = set;
    Object.defineProperty(target, name, lazy);
  }
};
