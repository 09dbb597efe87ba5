// An element's id is also a property of the window, unless a global has the same name.

const { elementsBelow, root } = require('./item');
const { wrap } = require('./wrappers');

/** @param {string} id */
exports.expose = (id) => {
  if (id in globalThis) return;
  Object.defineProperty(Object.getPrototypeOf(globalThis), id, {
    get: () => wrap(elementsBelow(root).find(({ attributes }) => attributes.get('id') === id)) ?? undefined,
    set(value) {
      Object.defineProperty(globalThis, id, { value, writable: true, enumerable: true, configurable: true });
    },
    configurable: true,
  });
};
