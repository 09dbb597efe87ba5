// An Item is the internal state of a DOM node, which scripts cannot reach. These functions read a tree of them.

const HTML = 'http://www.w3.org/1999/xhtml';
const [ELEMENT, TEXT, COMMENT, DOCUMENT, DOCTYPE, FRAGMENT] = [1, 3, 8, 9, 10, 11];

class Item {
  /** @type {any} */ parent = null;
  /** @type {any} */ first = null;
  /** @type {any} */ last = null;
  /** @type {any} */ previous = null;
  /** @type {any} */ next = null;
  /** @type {any} The Node that wraps it, made on first use. */ node;
  /** @type {any} A template's fragment. */ content;
  /** @type {any[] | undefined} Its registered mutation observers. */ registrations;
  /** @type {Map<string, string>} */ attributes = new Map();
  /** @type {Record<string, any>} State that is in no attribute, such as a value. */ state = {};
  isConnected = false;
  /** An upper bound on the number of levels below this item. */
  height = 0;

  /** @param {number} type */
  constructor(type, name = '', data = '', namespace = HTML) {
    this.type = type;
    this.name = name;
    this.data = data;
    this.namespace = namespace;
    if (name === 'template' && type === ELEMENT) this.content = new Item(FRAGMENT);
  }
}

const root = Object.assign(new Item(DOCUMENT), { isConnected: true });

/** @param {Item} parent */
function childrenOf(parent) {
  /** @type {Item[]} */
  const children = [];
  for (let child = parent.first; child; child = child.next) children.push(child);
  return children;
}

/**
 * Yields the descendants of `top`, in document order.
 * @param {Item} top
 * @returns {Generator<Item>}
 */
function* below(top) {
  for (let item = top.first; item;) {
    yield item;
    if (item.first) item = item.first;
    else {
      while (item !== top && !item.next) item = item.parent;
      item = item === top ? null : item.next;
    }
  }
}

/** @type {(item: Item | null, test: (item: Item) => unknown, way?: 'parent' | 'next' | 'previous') => Item | null} */
function nearest(item, test, way = 'parent') {
  while (item && !test(item)) item = item[way];
  return item;
}

/** @type {(item: Item | null) => boolean} */
const isElement = (item) => item?.type === ELEMENT;
/** @type {(item: Item) => boolean} */
const holdsData = (item) => item.type === TEXT || item.type === COMMENT;
/** @type {(top: Item, item: Item | null) => boolean} */
const contains = (top, item) => nearest(item, (other) => other === top) !== null;
/** @type {(top: Item) => IteratorObject<Item>} */
const elementsBelow = (top) => below(top).filter(isElement);
/** @type {(top: Item) => string} */
const textOf = (top) => below(top).reduce((text, item) => (item.type === TEXT ? text + item.data : text), '');
/** @type {(text?: string) => string[]} */
const tokensIn = (text) => [...new Set(text?.match(/[^ \t\n\f\r]+/g))];
/** @type {(text: string) => Item} */
const newText = (text) => new Item(TEXT, '', text);
/** @type {(item: Item) => string} */
const inputType = (item) => (item.name === 'input' ? item.attributes.get('type')?.toLowerCase() ?? 'text' : '');
/** @type {(item: Item) => boolean} */
const isChecked = (item) => item.state.checked ?? item.attributes.has('checked');
/** @type {(item: Item) => boolean} */
const isControl = (item) => /^(button|input|select|textarea)$/.test(item.name);
/** @type {(item: Item) => boolean} */
const isDisabled = (item) => isControl(item) && nearest(item, (it) =>
  (it === item || it.name === 'fieldset') && it.attributes.has('disabled')) !== null;

/** @type {(name: string, message: string) => Error} */
const domError = (name, message) => new (/** @type {any} */ (globalThis).DOMException)(message, name);

module.exports = {
  COMMENT, DOCTYPE, DOCUMENT, ELEMENT, FRAGMENT, HTML, TEXT, Item, below, childrenOf, contains, domError, elementsBelow,
  holdsData, inputType, isChecked, isControl, isDisabled, isElement, nearest, newText, root, textOf, tokensIn,
};
