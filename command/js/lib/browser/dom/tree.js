// Every change to a tree, and who is told of it.

const { unsupported } = require('../../shared/unsupported');
const {
  DOCTYPE, DOCUMENT, FRAGMENT, TEXT, Item, below, childrenOf, domError, holdsData, isElement,
} = require('./item');

/** @typedef {import('./item').Item} Part */

/** Much takes time in proportion to the depth, so a deeper tree would look like a hang. */
const DEEPEST = 1000;

const tree = {
  /** Goes up with each change, for live lists. */
  version: 0,
  /** What the parser adds is the page as it is first seen, and its scripts are the parser's to run. */
  isParsing: false,
  /** @type {((target: Part, change: any) => void) | undefined} Set by the first observer. */
  record: undefined,
  /** @type {((item: Part) => void) | undefined} Set by the first change that needs a paint. */
  onParsed: undefined,
};

/** @type {(target: Part, change: any) => void} */
function noteForPaint(target, change) {
  const paint = require('./paint');
  tree.onParsed = paint.noteParsed;
  paint.noteChange(target, change);
}

/** @type {(target: Part, change: any) => void} Comes before the change itself, but for one to children. */
function announce(target, change) {
  tree.version++;
  tree.record?.(target, change);
  if (target.isConnected && !tree.isParsing) noteForPaint(target, change);
}

/** @type {(top: Part, isConnected: boolean) => void} */
function setConnected(top, isConnected) {
  if (top.isConnected === isConnected) return;
  top.isConnected = isConnected;
  if (top.first) for (const item of below(top)) item.isConnected = isConnected;
}

/** @type {(item: Part) => number} */
const measure = (item) => (item.height = childrenOf(item).reduce((most, it) => Math.max(most, measure(it) + 1), 0));

/** @type {(parent: Part, item: Part) => void} */
function makeRoom(parent, item) {
  let height = item.height;
  for (let above = parent; above; above = above.parent) {
    if (above === item) throw domError('HierarchyRequestError', 'The new child element contains the parent.');
    above.height = Math.max(above.height, ++height);
  }
  if (height > DEEPEST && height - item.height + measure(item) > DEEPEST) {
    throw unsupported(`nodes nested more than ${DEEPEST} deep`);
  }
}

/** @type {(parent: Part, item: Part) => void} */
function checkInsertion(parent, item) {
  const isLeaf = holdsData(parent) || parent.type === DOCTYPE;
  const misfits = parent.type === DOCUMENT ? item.type === TEXT : item.type === DOCTYPE;
  if (isLeaf || misfits || item.type === DOCUMENT) {
    throw domError('HierarchyRequestError', 'A node of this type may not be inserted here.');
  }
  makeRoom(parent, item);
}

/** @param {Part} item */
function unlink(item) {
  const { parent, previous, next } = item;
  if (previous) previous.next = next;
  else parent.first = next;
  if (next) next.previous = previous;
  else parent.last = previous;
  item.parent = item.previous = item.next = null;
  setConnected(item, false);
}

/** @type {(parent: Part, item: Part, next: Part | null) => void} Tells nobody. */
function link(parent, item, next) {
  const previous = next ? next.previous : parent.last;
  Object.assign(item, { parent, previous, next });
  if (previous) previous.next = item;
  else parent.first = item;
  if (next) next.previous = item;
  else parent.last = item;
  parent.height = Math.max(parent.height, item.height + 1);
  setConnected(item, parent.isConnected);
}

/** @type {(parent: Part, removed: Part[], added: Part[], next: Part | null) => void} */
function splice(parent, removed, added, next) {
  if (removed.length + added.length === 0) return;
  removed.forEach(unlink);
  const previous = next ? next.previous : parent.last;
  for (const item of added) link(parent, item, next);
  announce(parent, { type: 'childList', added, removed, previous, next });
  if (!parent.isConnected || tree.isParsing) return;
  const scripts = [parent, ...added.flatMap((item) => [item, ...below(item)])].filter((it) => it.name === 'script');
  for (const script of scripts) require('./scripts').startInserted(script);
}

/** @param {Part} item */
function remove(item) {
  if (item.parent) splice(item.parent, [item], [], item.next);
}

/** @type {(item: Part) => Part[]} Frees a node, or the children of a fragment. */
function take(item) {
  const taken = item.type === FRAGMENT ? childrenOf(item) : [item];
  if (item.type === FRAGMENT) splice(item, taken, [], null);
  else remove(item);
  return taken;
}

/** @type {(parent: Part, child: Part | null) => void} */
function checkChild(parent, child) {
  if (child && child.parent !== parent) throw domError('NotFoundError', 'The node is not a child of this node.');
}

/** @type {(parent: Part, item: Part, next?: Part | null) => void} */
function insert(parent, item, next = null) {
  checkChild(parent, next);
  checkInsertion(parent, item);
  if (parent.type === DOCUMENT && isElement(item) && childrenOf(parent).some(isElement)) {
    throw domError('HierarchyRequestError', 'Only one element on document allowed.');
  }
  const before = next === item ? item.next : next;
  splice(parent, [], take(item), before);
}

/** @type {(parent: Part, old: Part, item: Part) => void} */
function replace(parent, old, item) {
  checkChild(parent, old);
  checkInsertion(parent, item);
  const next = old.next === item ? item.next : old.next;
  const added = take(item);
  splice(parent, old.parent === parent ? [old] : [], added, next);
}

/** @type {(parent: Part, item: Part | null) => void} */
function replaceAll(parent, item) {
  if (item) checkInsertion(parent, item);
  const added = item ? take(item) : [];
  splice(parent, childrenOf(parent), added, null);
}

/** @type {(item: Part, data: string) => void} */
function setData(item, data) {
  announce(item, { type: 'characterData', oldValue: item.data });
  item.data = data;
}

/** @type {(item: Part, name: string, value: string | null) => void} `null` removes it. */
function setAttribute(item, name, value) {
  const oldValue = item.attributes.get(name) ?? null;
  if (value === null && oldValue === null) return;
  announce(item, { type: 'attributes', name, oldValue });
  if (value === null) item.attributes.delete(name);
  else item.attributes.set(name, value);
  if (name === 'id' && value) require('./named-access').expose(value);
  if (name.startsWith('on')) require('./handler-attributes').setFromAttribute(item, name, value);
  if (name === 'src' && item.name === 'script' && !tree.isParsing) require('./scripts').startInserted(item);
}

/** @type {(item: Part, key: string, value: unknown) => void} For state that shows on screen but is in no attribute. */
function setVisibleState(item, key, value) {
  if (item.isConnected) noteForPaint(item, { type: 'state' });
  item.state[key] = value;
}

/** @type {(item: Part, isDeep: boolean) => Part} */
function clone(item, isDeep) {
  if (item.type === DOCUMENT) throw unsupported('a second document');
  const copy = new Item(item.type, item.name, item.data, item.namespace);
  const { value, checked, hasStarted } = item.state;
  copy.state = { value, checked, hasStarted };
  item.attributes.forEach((text, name) => setAttribute(copy, name, text));
  if (!isDeep) return copy;
  if (item.content) copy.content = clone(item.content, true);
  for (const child of childrenOf(item)) link(copy, clone(child, true), null);
  return copy;
}

module.exports = {
  checkChild, clone, insert, remove, replace, replaceAll, setAttribute, setData, setVisibleState, tree,
};
