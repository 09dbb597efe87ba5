// `element.style`, which is a view of the attribute. Values are kept as they were written.

const { normalName, parseStyle } = require('./parse-style');
const { setAttribute } = require('./tree');
const { defineDomInterface } = require('./wrappers');

/** @typedef {import('./item').Item} Item */

const IMPORTANT = /\s*!\s*important$/i;

/** @type {(key: string) => string} */
const dashed = (key) =>
  (key === 'cssFloat' ? 'float' : key.replace(/^webkit|[A-Z]/g, (start) => `-${start.toLowerCase()}`));

/** @type {(declarations: Map<string, string>) => string} */
const toText = (declarations) => Array.from(declarations, ([name, value]) => `${name}: ${value};`).join(' ');

/** @type {WeakMap<object, Item>} */
const owners = new WeakMap();
/** @type {(style: object) => Item} */
const ownerOf = (style) => /** @type {Item} */ (owners.get(style));
/** @type {(style: object) => Map<string, string>} */
const read = (style) => parseStyle(ownerOf(style).attributes.get('style'));

class CSSStyleDeclaration {
  get length() { return read(this).size; }
  get cssText() { return toText(read(this)); }
  set cssText(text) { setAttribute(ownerOf(this), 'style', toText(parseStyle(`${text ?? ''}`))); }
  [Symbol.iterator]() { return read(this).keys(); }
  /** @param {number} index */
  item(index) { return [...this][index] ?? ''; }
  /** @param {string} name */
  getPropertyValue(name) { return read(this).get(normalName(name))?.replace(IMPORTANT, '') ?? ''; }
  /** @param {string} name */
  getPropertyPriority(name) { return IMPORTANT.test(read(this).get(normalName(name)) ?? '') ? 'important' : ''; }

  /** @type {(name: string, value: unknown, priority?: string) => void} */
  setProperty(name, value, priority = '') {
    if (value === undefined) return;
    const [declarations, text] = [read(this), `${value ?? ''}`.trim()];
    const before = toText(declarations);
    if (text) declarations.set(normalName(name), priority ? `${text} !important` : text);
    else declarations.delete(normalName(name));
    if (toText(declarations) !== before) setAttribute(ownerOf(this), 'style', toText(declarations));
  }

  /** @param {string} name */
  removeProperty(name) {
    const value = this.getPropertyValue(name);
    this.setProperty(name, '');
    return value;
  }
}
defineDomInterface(CSSStyleDeclaration, 'parentRule');

/** @param {Item} item */
function styleOf(item) {
  /** @type {(target: object, key: string | symbol) => key is string} */
  const isProperty = (target, key) => typeof key === 'string' && !(key in target) && !/^(then|toJSON)$/.test(key);
  /** @type {CSSStyleDeclaration} */
  const style = new Proxy(new CSSStyleDeclaration(), {
    get(target, key) {
      if (!isProperty(target, key)) return Reflect.get(target, key, style);
      return /^\d+$/.test(key) ? [...style][Number(key)] : style.getPropertyValue(dashed(key));
    },
    set(target, key, value) {
      if (!isProperty(target, key)) return Reflect.set(target, key, value, style);
      style.setProperty(dashed(key), value);
      return true;
    },
  });
  owners.set(style, item);
  return style;
}

module.exports = { CSSStyleDeclaration, styleOf };
