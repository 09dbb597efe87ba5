// Element: attributes, markup and matching.

const { HTML, domError, nearest, newText, root } = require('./item');
const { classListOf, datasetOf } = require('./lists');
const { Node } = require('./node');
const { insert, replace, replaceAll, setAttribute } = require('./tree');
const { defineDomInterface, itemOf, wrap } = require('./wrappers');

/** @typedef {import('./item').Item} Item */

const markup = () => require('./markup');

/** @type {(element: unknown, name: unknown) => string} */
const keyOf = (element, name) => (itemOf(element).namespace === HTML ? `${name}`.toLowerCase() : `${name}`);

/**
 * Returns a parent, and the child to insert before.
 * @type {(item: Item, where: unknown) => [Item | null, Item | null]}
 */
function adjacentPosition(item, where) {
  switch (`${where}`.toLowerCase()) {
    case 'beforebegin': return [item.parent, item];
    case 'afterbegin': return [item, item.first];
    case 'beforeend': return [item, null];
    case 'afterend': return [item.parent, item.next];
    default: throw domError('SyntaxError', `'${where}' is not 'beforebegin', 'afterbegin', 'beforeend' or 'afterend'.`);
  }
}

/** @type {(parent: Item | null) => Item} */
function editable(parent) {
  if (parent && parent !== root) return parent;
  throw domError('NoModificationAllowedError', 'The element has no parent.');
}

class Element extends Node {
  get tagName() { return this.nodeName; }
  get localName() { return itemOf(this).name; }
  get namespaceURI() { return itemOf(this).namespace; }
  get id() { return this.getAttribute('id') ?? ''; }
  set id(id) { setAttribute(itemOf(this), 'id', `${id}`); }
  get className() { return this.getAttribute('class') ?? ''; }
  set className(names) { setAttribute(itemOf(this), 'class', `${names}`); }
  get classList() { return (itemOf(this).state.classList ??= classListOf(itemOf(this))); }
  set classList(names) { this.className = names; }
  get dataset() { return (itemOf(this).state.dataset ??= datasetOf(itemOf(this))); }
  get style() { return (itemOf(this).state.style ??= require('./style').styleOf(itemOf(this))); }
  set style(text) { this.style.cssText = text; }
  get innerHTML() { return markup().innerHtml(itemOf(this)); }

  set innerHTML(text) {
    const item = itemOf(this);
    replaceAll(item.content ?? item, markup().parseFragment(text === null ? '' : `${text}`, item));
  }

  get outerHTML() { return markup().outerHtml(itemOf(this)); }

  set outerHTML(text) {
    const item = itemOf(this);
    if (item.parent) replace(item.parent, item, markup().parseFragment(`${text ?? ''}`, editable(item.parent)));
  }

  hasAttributes() { return itemOf(this).attributes.size > 0; }
  getAttributeNames() { return [...itemOf(this).attributes.keys()]; }
  /** @param {unknown} name */
  getAttribute(name) { return itemOf(this).attributes.get(keyOf(this, name)) ?? null; }
  /** @param {unknown} name */
  hasAttribute(name) { return itemOf(this).attributes.has(keyOf(this, name)); }
  /** @param {unknown} name */
  removeAttribute(name) { setAttribute(itemOf(this), keyOf(this, name), null); }

  /** @type {(name: unknown, value: unknown) => void} */
  setAttribute(name, value) {
    if (!/^[^\s/>=]+$/.test(`${name}`)) throw domError('InvalidCharacterError', `'${name}' is not a valid name.`);
    setAttribute(itemOf(this), keyOf(this, name), `${value}`);
  }

  /** @type {(name: unknown, force?: unknown) => boolean} */
  toggleAttribute(name, force = !this.hasAttribute(name)) {
    if (!force) this.removeAttribute(name);
    else if (!this.hasAttribute(name)) this.setAttribute(name, '');
    return Boolean(force);
  }

  /** @param {unknown} selector */
  matches(selector) { return require('./selectors').matcher(selector, itemOf(this))(itemOf(this)); }
  /** @param {unknown} selector */
  closest(selector) { return wrap(nearest(itemOf(this), require('./selectors').matcher(selector, itemOf(this)))); }

  /** @type {(where: unknown, element: unknown) => unknown} */
  insertAdjacentElement(where, element) {
    const [parent, next] = adjacentPosition(itemOf(this), where);
    if (parent) insert(parent, itemOf(element), next);
    return parent && element;
  }

  /** @type {(where: unknown, text: unknown) => void} */
  insertAdjacentText(where, text) { this.insertAdjacentElement(where, wrap(newText(`${text}`))); }

  /** @type {(where: unknown, text: unknown) => void} */
  insertAdjacentHTML(where, text) {
    const [parent, next] = adjacentPosition(itemOf(this), where);
    insert(editable(parent), markup().parseFragment(`${text}`, editable(parent)), next);
  }
}
defineDomInterface(Element, `clientHeight clientLeft clientTop clientWidth prefix scrollHeight scrollLeft scrollTop
  scrollWidth slot`);

module.exports = { Element };
