// What cloning has to know about objects that the language does not define.

/**
 * A host's message port, as cloning sees it.
 * @typedef {object} PortLink
 * @property {() => boolean} isOpen
 * @property {() => object} move Closes the port, and returns a new one on the same channel.
 */

/** @type {WeakMap<object, PortLink>} */
const ports = new WeakMap();
/** @type {WeakSet<object>} */
const untransferable = new WeakSet();
/** @type {WeakSet<object>} */
const uncloneable = new WeakSet();
/** @type {WeakSet<object>} A host's own proxies, which scripts take for ordinary objects. */
const ordinary = new WeakSet();

/** @type {(value: unknown) => value is object} */
const isObject = (value) => (typeof value === 'object' && value !== null) || typeof value === 'function';

module.exports = { isObject, ordinary, ports, uncloneable, untransferable };
