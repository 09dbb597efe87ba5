// Converts between internal items and the nodes that a script holds.

const { unsupported } = require('../../shared/unsupported');
const { defineInterface } = require('../../web/interface');
const { tokensIn } = require('./item');

/** @typedef {import('./item').Item} Item */

/** @type {WeakMap<object, Item>} */
const items = new WeakMap();

/** @type {(node: any, item: Item) => void} */
function bind(node, item) {
  items.set(node, item);
  item.node = node;
}

/** @type {(item: Item | null | undefined) => any} */
const wrap = (item) => (item ? item.node ?? require('./interfaces').makeNode(item) : null);

/** @param {any} node */
function itemOf(node) {
  const item = items.get(node);
  if (!item) throw new TypeError("The value is not of type 'Node'.");
  return item;
}

/** @type {(value: any) => boolean} */
const isNode = (value) => items.has(value);

/** @type {(Class: Function, members: object) => void} */
function mixIn(Class, members) {
  Object.defineProperties(Class.prototype, Object.getOwnPropertyDescriptors(members));
}

/**
 * Makes a class a DOM interface. Reading or writing one of the `missing` members throws an error that names it.
 * They are those that would give a wrong result if they were absent. The rest are in ../missing.js.
 * @param {Function} Class
 */
function defineDomInterface(Class, missing = '') {
  defineInterface(Class);
  // `inspect` should show the contents of nodes and lists, not a list of members.
  Reflect.deleteProperty(Class.prototype, Symbol.for('nodejs.util.inspect.custom'));
  for (const name of tokensIn(missing)) {
    const fail = () => {
      throw unsupported(`${Class.name}.${name}`);
    };
    Object.defineProperty(Class.prototype, name, { get: fail, set: fail, configurable: true });
  }
}

module.exports = { bind, defineDomInterface, isNode, itemOf, mixIn, wrap };
