// Describes what a frame makes visible, which is how the page has changed since the last paint.

const { requestPaint } = require('native:browser');
const { childrenOf, inputType, isChecked, isElement, nearest, TEXT, textOf, tokensIn } = require('./item');
const { parseStyle } = require('./parse-style');

/** @typedef {import('./item').Item} Item */
/** @typedef {{ appearance: Map<string, string>, children: Item[] }} Snapshot */

const MOST_CHANGES = 12;
const LONGEST_TEXT = 40;
const INVISIBLE = /^(head|script|style|template)$/;
const FLAGS = ['hidden', 'disabled', 'open'];
const VISIBLE_ATTRIBUTES = ['style', 'class', 'value', 'checked', ...FLAGS];

/** @type {Map<Item, Snapshot>} How each changed element was last painted. */
const lastPainted = new Map();

/** @param {string} text */
function quote(text) {
  const line = text.replace(/\s+/g, ' ').trim();
  return JSON.stringify(line.length > LONGEST_TEXT ? `${line.slice(0, LONGEST_TEXT)}…` : line);
}

/** @param {Item} item */
function nameOf({ name, attributes }) {
  const [id, [firstClass]] = [attributes.get('id'), tokensIn(attributes.get('class'))];
  return id ? `#${id}` : name + (firstClass ? `.${firstClass}` : '');
}

/** @type {(item: Item, children?: Item[]) => Snapshot} */
function snapshotOf(item, children = childrenOf(item)) {
  const appearance = parseStyle(item.attributes.get('style'));
  const text = children.map((child) => (child.type === TEXT ? child.data : '')).join('');
  appearance.set('text', text.replace(/\s+/g, ' ').trim());
  appearance.set('class', tokensIn(item.attributes.get('class')).join(' '));
  appearance.set('value', item.state.value ?? (inputType(item) && item.attributes.get('value')) ?? '');
  appearance.set('checked', `${isChecked(item)}`);
  for (const flag of FLAGS) appearance.set(flag, `${item.attributes.has(flag)}`);
  return { appearance, children: children.filter(isElement) };
}

/** @type {(verb: string, items: Item[]) => string[]} */
function describeChildren(verb, items) {
  const seen = items.filter((item) => !INVISIBLE.test(item.name));
  if (seen.length > 3) return [`${verb} ${seen.length} elements`];
  return seen.map((item) => `${verb} ${nameOf(item)}${textOf(item).trim() && ` ${quote(textOf(item))}`}`);
}

/** @type {(before: Snapshot, after: Snapshot) => string[]} */
function differences(before, after) {
  const changes = [...new Set([...before.appearance.keys(), ...after.appearance.keys()])].flatMap((key) => {
    const value = after.appearance.get(key);
    if (value === before.appearance.get(key)) return [];
    return `${key}: ${/^(text|class|value)$/.test(key) ? quote(value ?? '') : value ?? 'unset'}`;
  });
  const [had, has] = [new Set(before.children), new Set(after.children)];
  const [wereKept, areKept] = [before.children.filter((it) => has.has(it)), after.children.filter((it) => had.has(it))];
  if (wereKept.some((item, index) => item !== areKept[index])) changes.push('children reordered');
  return changes.concat(
    describeChildren('loses', [...had.difference(has)]),
    describeChildren('gains', [...has.difference(had)]),
  );
}

function paint() {
  const snapshots = [...lastPainted].filter(([item]) => item.isConnected).map(([item, before]) => (
    { item, before, after: snapshotOf(item) }));
  lastPainted.clear();
  // A new element is reported only once, as a change to its parent.
  const fresh = new Set(snapshots.flatMap(({ before, after }) => [
    ...new Set(after.children).difference(new Set(before.children))]));
  const changes = snapshots
    .filter(({ item }) => !nearest(item, (it) => fresh.has(it) || INVISIBLE.test(it.name)))
    .flatMap(({ item, before, after }) => differences(before, after).map((change) => `${nameOf(item)} ${change}`));
  const rest = changes.splice(MOST_CHANGES);
  return rest.length > 0 ? [...changes, `and ${rest.length} more changes`] : changes;
}

/** @type {(parent: Item, change: any) => Item[]} */
function childrenBefore(parent, { added, removed, next }) {
  const isNew = new Set(added);
  const children = childrenOf(parent).filter((child) => !isNew.has(child));
  const at = next ? children.indexOf(next) : children.length;
  return children.slice(0, at).concat(removed, children.slice(at));
}

/** @type {(target: Item, change: any) => void} */
exports.noteChange = (target, change) => {
  const item = change.type === 'characterData' ? target.parent : target;
  if (lastPainted.has(item) || !isElement(item)) return;
  if (change.type === 'attributes' && !VISIBLE_ATTRIBUTES.includes(change.name)) return;
  if (lastPainted.size === 0) requestPaint(paint);
  lastPainted.set(item, snapshotOf(item, change.type === 'childList' ? childrenBefore(item, change) : undefined));
};

/** @param {Item} item An item that the parser has added, which is not reported as a change. */
exports.noteParsed = (item) => {
  const snapshot = lastPainted.get(item.parent);
  if (snapshot && isElement(item)) snapshot.children.push(item);
};
