// NodeList, HTMLCollection, `classList` and `dataset`.

const { domError, tokensIn } = require('./item');
const { setAttribute, tree } = require('./tree');
const { defineDomInterface, wrap } = require('./wrappers');

/** @typedef {import('./item').Item} Item */

/** @type {WeakMap<object, () => any[]>} */
const readers = new WeakMap();
/** @type {(list: object) => any[]} */
const read = (list) => /** @type {() => any[]} */ (readers.get(list))();
/** @type {(key: string | symbol) => boolean} */
const isIndex = (key) => typeof key === 'string' && /^\d+$/.test(key);

/** @type {(target: object, contents: () => any[]) => any} */
function indexed(target, contents) {
  const list = new Proxy(target, {
    get: (_, key, receiver) => (isIndex(key) ? contents()[Number(key)] : Reflect.get(target, key, receiver)),
    has: (_, key) => (isIndex(key) ? key in contents() : key in target),
    ownKeys: () => [...Object.keys(contents()), ...Reflect.ownKeys(target)],
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(isIndex(key) ? contents() : target, key),
  });
  readers.set(list, contents).set(target, contents);
  return list;
}

class NodeList {}

class HTMLCollection {
  /** @param {string} name */
  namedItem(name) { return read(this).find((it) => it.id === name || it.getAttribute('name') === name) ?? null; }
}

/** @param {unknown} value */
function toToken(value) {
  const token = `${value}`;
  if (token === '') throw domError('SyntaxError', 'The token provided must not be empty.');
  if (/[ \t\n\f\r]/.test(token)) throw domError('InvalidCharacterError', `The token '${token}' contains a space.`);
  return token;
}

/** @type {WeakMap<object, Item>} */
const owners = new WeakMap();
/** @type {(list: object) => Item} */
const ownerOf = (list) => /** @type {Item} */ (owners.get(list));

/** @type {(list: object, tokens: string[]) => void} */
function write(list, tokens) {
  const item = ownerOf(list);
  if (tokens.length > 0 || item.attributes.has('class')) setAttribute(item, 'class', [...new Set(tokens)].join(' '));
}

class DOMTokenList {
  get value() { return ownerOf(this).attributes.get('class') ?? ''; }
  set value(text) { setAttribute(ownerOf(this), 'class', `${text}`); }
  toString() { return this.value; }
  /** @param {unknown} token */
  contains(token) { return read(this).includes(`${token}`); }
  /** @param {unknown[]} tokens */
  add(...tokens) { write(this, [...read(this), ...tokens.map(toToken)]); }

  /** @param {unknown[]} tokens */
  remove(...tokens) {
    const unwanted = tokens.map(toToken);
    write(this, read(this).filter((token) => !unwanted.includes(token)));
  }

  /** @type {(token: unknown, force?: unknown) => boolean} */
  toggle(token, force = undefined) {
    const has = this.contains(toToken(token));
    const wanted = force === undefined ? !has : Boolean(force);
    if (wanted !== has) this[wanted ? 'add' : 'remove'](token);
    return wanted;
  }

  /** @type {(old: unknown, token: unknown) => boolean} */
  replace(old, token) {
    const [from, to] = [toToken(old), toToken(token)];
    if (!this.contains(from)) return false;
    write(this, read(this).map((it) => (it === from ? to : it)));
    return true;
  }
}

for (const Class of [NodeList, HTMLCollection, DOMTokenList]) {
  const { entries, forEach, keys, values } = Array.prototype;
  Object.assign(Class.prototype, Class === HTMLCollection ? {} : { entries, forEach, keys, values }, {
    [Symbol.iterator]: values,
    /** @param {number} index */
    item(index) { return read(this)[index >>> 0] ?? null; },
  });
  Object.defineProperty(Class.prototype, 'length', { get() { return read(this).length; }, configurable: true });
  defineDomInterface(Class);
}

/** @type {(list: object, find: () => Iterable<Item>) => any} */
function live(list, find) {
  let version = -1;
  /** @type {any[]} */
  let nodes;
  return indexed(list, () => {
    if (version !== tree.version) [version, nodes] = [tree.version, Array.from(find(), wrap)];
    return nodes;
  });
}

/** @param {Iterable<Item>} items */
function nodeList(items) {
  const nodes = Array.from(items, wrap);
  return indexed(new NodeList(), () => nodes);
}

/** @type {(find: () => Iterable<Item>) => any} */
const liveNodes = (find) => live(new NodeList(), find);
/** @type {(find: () => Iterable<Item>) => any} */
const liveElements = (find) => live(new HTMLCollection(), find);

/** @param {Item} item */
function classListOf(item) {
  const list = indexed(new DOMTokenList(), () => tokensIn(item.attributes.get('class')));
  owners.set(list, item);
  return list;
}

/** @param {Item} item */
function datasetOf(item) {
  const { attributes } = item;
  /** @type {(key: string | symbol) => string} */
  const nameOf = (key) => `data-${String(key).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  /** @type {(key: string | symbol, value: string | null) => true} */
  const put = (key, value) => {
    setAttribute(item, nameOf(key), value);
    return true;
  };
  return new Proxy({}, {
    get: (target, key) => attributes.get(nameOf(key)) ?? Reflect.get(target, key),
    has: (target, key) => attributes.has(nameOf(key)) || key in target,
    set: (_, key, value) => put(key, `${value}`),
    deleteProperty: (_, key) => put(key, null),
    ownKeys: () => [...attributes.keys()].filter((name) => name.startsWith('data-'))
      .map((name) => name.slice('data-'.length).replace(/-([a-z])/g, (_, letter) => letter.toUpperCase())),
    getOwnPropertyDescriptor(_, key) {
      const value = attributes.get(nameOf(key));
      return value === undefined ? undefined : { value, writable: true, enumerable: true, configurable: true };
    },
  });
}

module.exports = { DOMTokenList, HTMLCollection, NodeList, classListOf, datasetOf, liveElements, liveNodes, nodeList };
