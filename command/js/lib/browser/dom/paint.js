// Says what a frame makes visible: how the page differs from what the last paint showed.

const { requestPaint } = require('native:browser');
const { childrenOf, inputType, isChecked, isElement, nearest, TEXT, textOf, tokensIn } = require('./item');
const { parseStyle } = require('./parse-style');

/** @typedef {import('./item').Item} Item */
/** @typedef {{ looks: Map<string, string>, children: Item[] }} Picture */

const MOST_CHANGES = 12;
const LONGEST_TEXT = 40;
const UNSEEN = /^(head|script|style|template)$/;
const FLAGS = ['hidden', 'disabled', 'open'];
const SEEN_ATTRIBUTES = ['style', 'class', 'value', 'checked', ...FLAGS];

/** @type {Map<Item, Picture>} How each changed element was last painted. */
const shown = new Map();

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

/** @type {(item: Item, children?: Item[]) => Picture} */
function pictureOf(item, children = childrenOf(item)) {
  const looks = parseStyle(item.attributes.get('style'));
  const text = children.map((child) => (child.type === TEXT ? child.data : '')).join('');
  looks.set('text', text.replace(/\s+/g, ' ').trim());
  looks.set('class', tokensIn(item.attributes.get('class')).join(' '));
  looks.set('value', item.state.value ?? (inputType(item) && item.attributes.get('value')) ?? '');
  looks.set('checked', `${isChecked(item)}`);
  for (const flag of FLAGS) looks.set(flag, `${item.attributes.has(flag)}`);
  return { looks, children: children.filter(isElement) };
}

/** @type {(verb: string, items: Item[]) => string[]} */
function describeChildren(verb, items) {
  const seen = items.filter((item) => !UNSEEN.test(item.name));
  if (seen.length > 3) return [`${verb} ${seen.length} elements`];
  return seen.map((item) => `${verb} ${nameOf(item)}${textOf(item).trim() && ` ${quote(textOf(item))}`}`);
}

/** @type {(before: Picture, after: Picture) => string[]} */
function differences(before, after) {
  const changes = [...new Set([...before.looks.keys(), ...after.looks.keys()])].flatMap((key) => {
    const value = after.looks.get(key);
    if (value === before.looks.get(key)) return [];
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
  const pictures = [...shown].filter(([item]) => item.isConnected).map(([item, before]) => (
    { item, before, after: pictureOf(item) }));
  shown.clear();
  // A new element is told of once, by its parent.
  const fresh = new Set(pictures.flatMap(({ before, after }) => [
    ...new Set(after.children).difference(new Set(before.children))]));
  const changes = pictures
    .filter(({ item }) => !nearest(item, (it) => fresh.has(it) || UNSEEN.test(it.name)))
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
  if (shown.has(item) || !isElement(item)) return;
  if (change.type === 'attributes' && !SEEN_ATTRIBUTES.includes(change.name)) return;
  if (shown.size === 0) requestPaint(paint);
  shown.set(item, pictureOf(item, change.type === 'childList' ? childrenBefore(item, change) : undefined));
};

/** @param {Item} item The parser has put it in the page, which is no change of a script's. */
exports.noteParsed = (item) => {
  const picture = shown.get(item.parent);
  if (picture && isElement(item)) picture.children.push(item);
};
