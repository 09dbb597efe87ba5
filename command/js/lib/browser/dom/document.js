// Document.

const { isPage, page } = require('../page');
const {
  COMMENT, DOCTYPE, ELEMENT, FRAGMENT, Item, childrenOf, domError, elementsBelow, isElement, newText, root, textOf,
} = require('./item');
const { liveNodes } = require('./lists');
const { Node } = require('./node');
const { clone, insert, replaceAll, tree } = require('./tree');
const { defineDomInterface, itemOf, wrap } = require('./wrappers');

const topElement = () => childrenOf(root).find(isElement);
/** @param {string} name */
const section = (name) => childrenOf(topElement() ?? root).find((item) => item.name === name);
const titleElement = () => elementsBelow(root).find(({ name }) => name === 'title');

/** @param {unknown} name */
function validName(name) {
  if (/^[a-zA-Z_:\u0080-\uffff][^\s/>]*$/.test(`${name}`)) return `${name}`;
  throw domError('InvalidCharacterError', `The tag name provided ('${name}') is not a valid name.`);
}

class Document extends Node {
  get documentElement() { return wrap(topElement()); }
  get doctype() { return wrap(childrenOf(root).find(({ type }) => type === DOCTYPE)); }
  get head() { return wrap(section('head')); }
  get body() { return wrap(section('body')); }
  get readyState() { return page.readyState; }
  get currentScript() { return wrap(root.state.currentScript); }
  get activeElement() { return root.state.focused?.isConnected ? wrap(root.state.focused) : this.body; }
  get defaultView() { return globalThis; }
  get hidden() { return false; }
  get visibilityState() { return 'visible'; }
  get location() { return Reflect.get(globalThis, 'location'); }
  get URL() { return require('./source').pageUrl(); }
  get title() { return textOf(titleElement() ?? newText('')).replace(/\s+/g, ' ').trim(); }

  set title(text) {
    const [title, head] = [titleElement() ?? new Item(ELEMENT, 'title'), section('head')];
    if (!title.parent && head) insert(head, title);
    replaceAll(title, newText(`${text}`));
  }

  hasFocus() { return true; }
  createDocumentFragment() { return wrap(new Item(FRAGMENT)); }
  /** @param {unknown} name */
  createElement(name) { return wrap(new Item(ELEMENT, validName(name).toLowerCase())); }
  /** @type {(namespace: unknown, name: unknown) => unknown} */
  createElementNS(namespace, name) { return wrap(new Item(ELEMENT, validName(name), '', `${namespace}`)); }
  /** @param {unknown} text */
  createTextNode(text) { return wrap(newText(`${text}`)); }
  /** @param {unknown} text */
  createComment(text) { return wrap(new Item(COMMENT, '', `${text}`)); }
  /** @param {unknown} node */
  importNode(node, deep = false) { return wrap(clone(itemOf(node), deep)); }

  /** @param {unknown} name */
  getElementsByName(name) {
    return liveNodes(() => elementsBelow(root).filter(({ attributes }) => attributes.get('name') === `${name}`));
  }
}
defineDomInterface(Document, `baseURI characterSet compatMode contentType cookie documentURI domain lastModified
  referrer`);

/** Builds the document that a script without a page runs in. */
function buildEmptyPage() {
  const html = new Item(ELEMENT, 'html');
  tree.isParsing = true;
  for (const name of ['head', 'body']) insert(html, new Item(ELEMENT, name));
  for (const item of [new Item(DOCTYPE, 'html'), html]) insert(root, item);
  tree.isParsing = false;
}

function getDocument() {
  if (!page.hasDocument && !isPage()) buildEmptyPage();
  page.hasDocument = true;
  return wrap(root);
}

module.exports = { Document, getDocument };
