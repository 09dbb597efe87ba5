// Every change to a tree goes through here, which notifies live lists, mutation observers and painting.

const { unsupported } = require('../../shared/unsupported');
const {
  DOCTYPE, DOCUMENT, FRAGMENT, TEXT, Item, below, childrenOf, domError, holdsData, isElement,
} = require('./item');

/** Many operations take time in proportion to the depth, so a deeper tree would look like a hang. */
const MAX_DEPTH = 1000;

const tree = {
  /** Incremented on each change, so that live lists know when to refresh. */
  version: 0,
  /** While this is set, insertions need no paint and start no scripts, since the parser runs those itself. */
  isParsing: false,
  /** @type {((target: Item, change: any) => void) | undefined} Set by the first observer. */
  record: undefined,
  /** @type {((item: Item) => void) | undefined} Set by the first change that needs a paint. */
  onParsed: undefined,
};

/** @type {(target: Item, change: any) => void} */
function noteForPaint(target, change) {
  const paint = require('./paint');
  tree.onParsed = paint.noteParsed;
  paint.noteChange(target, change);
}

/** @type {(target: Item, change: any) => void} Called before an attribute or text changes, but after children do. */
function notifyChange(target, change) {
  tree.version++;
  tree.record?.(target, change);
  if (target.isConnected && !tree.isParsing) noteForPaint(target, change);
}

/** @type {(top: Item, isConnected: boolean) => void} */
function setConnected(top, isConnected) {
  if (top.isConnected === isConnected) return;
  top.isConnected = isConnected;
  if (top.first) for (const item of below(top)) item.isConnected = isConnected;
}

/** @type {(item: Item) => number} */
const measure = (item) => (item.height = childrenOf(item).reduce((most, it) => Math.max(most, measure(it) + 1), 0));

/** @type {(parent: Item, item: Item) => void} */
function checkAncestry(parent, item) {
  let height = item.height;
  for (let above = parent; above; above = above.parent) {
    if (above === item) throw domError('HierarchyRequestError', 'The new child element contains the parent.');
    above.height = Math.max(above.height, ++height);
  }
  if (height > MAX_DEPTH && height - item.height + measure(item) > MAX_DEPTH) {
    throw unsupported(`nodes nested more than ${MAX_DEPTH} deep`);
  }
}

/** @type {(parent: Item, item: Item) => void} */
function checkInsertion(parent, item) {
  const isLeaf = holdsData(parent) || parent.type === DOCTYPE;
  const isWrongType = parent.type === DOCUMENT ? item.type === TEXT : item.type === DOCTYPE;
  if (isLeaf || isWrongType || item.type === DOCUMENT) {
    throw domError('HierarchyRequestError', 'A node of this type may not be inserted here.');
  }
  checkAncestry(parent, item);
}

/** @param {Item} item */
function unlink(item) {
  const { parent, previous, next } = item;
  if (previous) previous.next = next;
  else parent.first = next;
  if (next) next.previous = previous;
  else parent.last = previous;
  item.parent = item.previous = item.next = null;
  setConnected(item, false);
}

/** @type {(parent: Item, item: Item, next: Item | null) => void} Notifies no observers. */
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

/** @type {(parent: Item, removed: Item[], added: Item[], next: Item | null) => void} */
function splice(parent, removed, added, next) {
  if (removed.length + added.length === 0) return;
  removed.forEach(unlink);
  const previous = next ? next.previous : parent.last;
  for (const item of added) link(parent, item, next);
  notifyChange(parent, { type: 'childList', added, removed, previous, next });
  if (!parent.isConnected || tree.isParsing) return;
  const scripts = [parent, ...added.flatMap((item) => [item, ...below(item)])].filter((it) => it.name === 'script');
  for (const script of scripts) require('./scripts').startInserted(script);
}

/** @param {Item} item */
function remove(item) {
  if (item.parent) splice(item.parent, [item], [], item.next);
}

/** @type {(item: Item) => Item[]} Detaches a node, or the children of a fragment, for insertion. */
function take(item) {
  const taken = item.type === FRAGMENT ? childrenOf(item) : [item];
  if (item.type === FRAGMENT) splice(item, taken, [], null);
  else remove(item);
  return taken;
}

/** @type {(parent: Item, child: Item | null) => void} */
function checkChild(parent, child) {
  if (child && child.parent !== parent) throw domError('NotFoundError', 'The node is not a child of this node.');
}

/** @type {(parent: Item, item: Item, next?: Item | null) => void} */
function insert(parent, item, next = null) {
  checkChild(parent, next);
  checkInsertion(parent, item);
  if (parent.type === DOCUMENT && isElement(item) && childrenOf(parent).some(isElement)) {
    throw domError('HierarchyRequestError', 'Only one element on document allowed.');
  }
  const before = next === item ? item.next : next;
  splice(parent, [], take(item), before);
}

/** @type {(parent: Item, old: Item, item: Item) => void} */
function replace(parent, old, item) {
  checkChild(parent, old);
  checkInsertion(parent, item);
  const next = old.next === item ? item.next : old.next;
  const added = take(item);
  splice(parent, old.parent === parent ? [old] : [], added, next);
}

/** @type {(parent: Item, item: Item | null) => void} */
function replaceAll(parent, item) {
  if (item) checkInsertion(parent, item);
  const added = item ? take(item) : [];
  splice(parent, childrenOf(parent), added, null);
}

/** @type {(item: Item, data: string) => void} */
function setData(item, data) {
  notifyChange(item, { type: 'characterData', oldValue: item.data });
  item.data = data;
}

/** @type {(item: Item, name: string, value: string | null) => void} `null` removes it. */
function setAttribute(item, name, value) {
  const oldValue = item.attributes.get(name) ?? null;
  if (value === null && oldValue === null) return;
  notifyChange(item, { type: 'attributes', name, oldValue });
  if (value === null) item.attributes.delete(name);
  else item.attributes.set(name, value);
  if (name === 'id' && value) require('./named-access').expose(value);
  if (name.startsWith('on')) require('./handler-attributes').setFromAttribute(item, name, value);
  if (name === 'src' && item.name === 'script' && !tree.isParsing) require('./scripts').startInserted(item);
}

/** @type {(item: Item, key: string, value: unknown) => void} For state that shows on screen but is in no attribute. */
function setVisibleState(item, key, value) {
  if (item.isConnected) noteForPaint(item, { type: 'state' });
  item.state[key] = value;
}

/** @type {(item: Item, isDeep: boolean) => Item} */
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
