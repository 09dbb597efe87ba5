// The members that several kinds of node share.

const { FRAGMENT, Item, childrenOf, elementsBelow, isElement, nearest, newText, tokensIn } = require('./item');
const { liveElements, nodeList } = require('./lists');
const { insert, remove, replace, replaceAll } = require('./tree');
const { isNode, itemOf, wrap } = require('./wrappers');

const selectors = () => require('./selectors');

/** @type {(values: unknown[]) => Item} */
function toSingleItem(values) {
  const items = values.map((value) => (isNode(value) ? itemOf(value) : newText(`${value}`)));
  if (items.length === 1) return items[0];
  const fragment = new Item(FRAGMENT);
  for (const item of items) insert(fragment, item);
  return fragment;
}

/** @type {(item: Item, way: 'next' | 'previous', moving: unknown[]) => Item | null} */
const viableSibling = (item, way, moving) => nearest(item[way], (it) => !it.node || !moving.includes(it.node), way);

/** @type {(node: unknown, selector: unknown) => IteratorObject<Item>} */
const select = (node, selector) => elementsBelow(itemOf(node)).filter(selectors().matcher(selector, itemOf(node)));

exports.asParent = {
  get children() {
    const item = itemOf(this);
    return (item.state.children ??= liveElements(() => childrenOf(item).filter(isElement)));
  },
  get childElementCount() { return this.children.length; },
  get firstElementChild() { return wrap(nearest(itemOf(this).first, isElement, 'next')); },
  get lastElementChild() { return wrap(nearest(itemOf(this).last, isElement, 'previous')); },
  /** @param {unknown} selector */
  querySelector(selector) { return wrap(select(this, selector).next().value); },
  /** @param {unknown} selector */
  querySelectorAll(selector) { return nodeList(select(this, selector)); },
  /** @param {unknown[]} nodes */
  append(...nodes) { insert(itemOf(this), toSingleItem(nodes)); },
  /** @param {unknown[]} nodes */
  prepend(...nodes) { insert(itemOf(this), toSingleItem(nodes), itemOf(this).first); },
  /** @param {unknown[]} nodes */
  replaceChildren(...nodes) { replaceAll(itemOf(this), toSingleItem(nodes)); },
};

exports.asChild = {
  get nextElementSibling() { return wrap(nearest(itemOf(this).next, isElement, 'next')); },
  get previousElementSibling() { return wrap(nearest(itemOf(this).previous, isElement, 'previous')); },
  remove() { remove(itemOf(this)); },

  /** @param {unknown[]} nodes */
  before(...nodes) {
    const [{ parent }, previous] = [itemOf(this), viableSibling(itemOf(this), 'previous', nodes)];
    if (parent) insert(parent, toSingleItem(nodes), previous ? previous.next : parent.first);
  },

  /** @param {unknown[]} nodes */
  after(...nodes) {
    const [{ parent }, next] = [itemOf(this), viableSibling(itemOf(this), 'next', nodes)];
    if (parent) insert(parent, toSingleItem(nodes), next);
  },

  /** @param {unknown[]} nodes */
  replaceWith(...nodes) {
    const item = itemOf(this);
    const [{ parent }, next] = [item, viableSibling(item, 'next', nodes)];
    if (!parent) return;
    const replacement = toSingleItem(nodes);
    if (item.parent === parent) replace(parent, item, replacement);
    else insert(parent, replacement, next);
  },
};

exports.asIdLookup = {
  /** @param {unknown} id */
  getElementById(id) {
    const wanted = `${id}`;
    return wanted ? wrap(elementsBelow(itemOf(this)).find((item) => item.attributes.get('id') === wanted)) : null;
  },
};

exports.asSearchable = {
  /** @param {unknown} name */
  getElementsByTagName(name) {
    return liveElements(() => elementsBelow(itemOf(this)).filter(selectors().hasName(`${name}`)));
  },

  /** @param {unknown} names */
  getElementsByClassName(names) {
    const wanted = tokensIn(`${names}`);
    return liveElements(() => elementsBelow(itemOf(this)).filter(({ attributes }) =>
      wanted.length > 0 && wanted.every((name) => tokensIn(attributes.get('class')).includes(name))));
  },
};
