// Properties whose values are made on first use.

/**
 * Once read or written, each is an ordinary property.
 * @param {object} target
 * @param {Record<string, () => unknown>} makers
 * @param {boolean} [enumerable]
 */
exports.defineLazy = (target, makers, enumerable = true) => {
  for (const name of Object.keys(makers)) {
    /** @param {unknown} value */
    const set = (value) => {
      Reflect.defineProperty(target, name, { value, writable: true, configurable: true, enumerable });
      return value;
    };
    Object.defineProperty(target, name, { get: () => set(makers[name]()), set, configurable: true, enumerable });
  }
};
