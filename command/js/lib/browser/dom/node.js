// Node, and its kinds that are not elements or the document.

const { EventTarget } = require('../../web/event-target');
const { illegalConstructor } = require('../../web/interface');
const { parentOf } = require('../dispatch');
const {
  COMMENT, DOCTYPE, DOCUMENT, ELEMENT, FRAGMENT, HTML, TEXT, Item, below, childrenOf, contains, holdsData, isElement,
  nearest, newText, root, textOf,
} = require('./item');
const { liveNodes } = require('./lists');
const { checkChild, clone, insert, remove, replace, replaceAll, setData } = require('./tree');
const { bind, defineDomInterface, itemOf, wrap } = require('./wrappers');

/** @type {Record<number, string>} */
const NAMES = { [TEXT]: '#text', [COMMENT]: '#comment', [DOCUMENT]: '#document', [FRAGMENT]: '#document-fragment' };

class Node extends EventTarget {
  /** @param {unknown} item */
  constructor(item) {
    if (!(item instanceof Item)) throw illegalConstructor();
    super();
    bind(this, item);
  }

  get nodeType() { return itemOf(this).type; }
  get isConnected() { return itemOf(this).isConnected; }
  get ownerDocument() { return itemOf(this) === root ? null : wrap(root); }
  get parentNode() { return wrap(itemOf(this).parent); }
  get parentElement() { return isElement(itemOf(this).parent) ? this.parentNode : null; }
  get firstChild() { return wrap(itemOf(this).first); }
  get lastChild() { return wrap(itemOf(this).last); }
  get previousSibling() { return wrap(itemOf(this).previous); }
  get nextSibling() { return wrap(itemOf(this).next); }
  get childNodes() { return (itemOf(this).state.childNodes ??= liveNodes(() => childrenOf(itemOf(this)))); }
  get nodeValue() { return holdsData(itemOf(this)) ? itemOf(this).data : null; }
  set nodeValue(text) { if (holdsData(itemOf(this))) setData(itemOf(this), `${text ?? ''}`); }

  get nodeName() {
    const { type, name, namespace } = itemOf(this);
    return NAMES[type] ?? (type === ELEMENT && namespace === HTML ? name.toUpperCase() : name);
  }

  get textContent() {
    const item = itemOf(this);
    return item.type === ELEMENT || item.type === FRAGMENT ? textOf(item) : this.nodeValue;
  }

  set textContent(value) {
    const [item, text] = [itemOf(this), `${value ?? ''}`];
    if (item.type === ELEMENT || item.type === FRAGMENT) replaceAll(item, text ? newText(text) : null);
    else this.nodeValue = text;
  }

  hasChildNodes() { return itemOf(this).first !== null; }
  getRootNode() { return wrap(nearest(itemOf(this), (item) => !item.parent)); }
  cloneNode(deep = false) { return wrap(clone(itemOf(this), deep)); }
  /** @param {unknown} other */
  isSameNode(other) { return this === other; }
  /** @param {unknown} other */
  contains(other) { return other !== null && other !== undefined && contains(itemOf(this), itemOf(other)); }
  /** @param {unknown} node */
  appendChild(node) { return this.insertBefore(node, null); }

  /** @type {(node: unknown, next: unknown) => unknown} */
  insertBefore(node, next) {
    insert(itemOf(this), itemOf(node), next === null || next === undefined ? null : itemOf(next));
    return node;
  }

  /** @type {(node: unknown, old: unknown) => unknown} */
  replaceChild(node, old) {
    replace(itemOf(this), itemOf(old), itemOf(node));
    return old;
  }

  /** @param {unknown} child */
  removeChild(child) {
    checkChild(itemOf(this), itemOf(child));
    remove(itemOf(child));
    return child;
  }

  normalize() {
    for (const item of [...below(itemOf(this))].filter(({ type }) => type === TEXT)) {
      if (item.data && item.previous?.type !== TEXT) continue;
      if (item.data) setData(item.previous, item.previous.data + item.data);
      remove(item);
    }
  }

  /** @param {{ type: string }} event */
  [parentOf](event) {
    if (itemOf(this) !== root) return wrap(itemOf(this).parent);
    return event.type === 'load' ? null : globalThis;
  }
}

class CharacterData extends Node {
  get data() { return itemOf(this).data; }
  set data(text) { setData(itemOf(this), text === null ? '' : `${text}`); }
  get length() { return this.data.length; }
  /** @param {unknown} text */
  appendData(text) { this.data += `${text}`; }
}

/** @type {(type: number, from: unknown) => Item} */
const adoptOrMake = (type, from) => (from instanceof Item ? from : new Item(type, '', `${from}`));

class Text extends CharacterData {
  constructor(/** @type {unknown} */ data = '') { super(adoptOrMake(TEXT, data)); }
}

class Comment extends CharacterData {
  constructor(/** @type {unknown} */ data = '') { super(adoptOrMake(COMMENT, data)); }
}

class DocumentFragment extends Node {
  constructor(/** @type {unknown} */ item = '') { super(adoptOrMake(FRAGMENT, item)); }
}

class DocumentType extends Node {
  get name() { return itemOf(this).name; }
}

const TYPES = {
  ELEMENT_NODE: ELEMENT, ATTRIBUTE_NODE: 2, TEXT_NODE: TEXT, COMMENT_NODE: COMMENT, DOCUMENT_NODE: DOCUMENT,
  DOCUMENT_TYPE_NODE: DOCTYPE, DOCUMENT_FRAGMENT_NODE: FRAGMENT,
};
Object.assign(Node, TYPES);
Object.assign(Node.prototype, TYPES);
defineDomInterface(Node, 'baseURI');
defineDomInterface(CharacterData);
defineDomInterface(Text, 'wholeText');
defineDomInterface(Comment);
defineDomInterface(DocumentFragment);
defineDomInterface(DocumentType, 'publicId systemId');

module.exports = { CharacterData, Comment, DocumentFragment, DocumentType, Node, Text };
