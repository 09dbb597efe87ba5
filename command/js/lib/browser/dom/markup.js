// Parses HTML into items, and serialises items as HTML.

const html = require('native:html');
const { unsupported } = require('../../shared/unsupported');
const { COMMENT, DOCTYPE, ELEMENT, FRAGMENT, HTML, TEXT, Item, childrenOf, newText } = require('./item');
const { insert, remove, setAttribute, tree } = require('./tree');

const VOID = /^(area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;
const RAW = /^(script|style|xmp|iframe|noembed|noframes|noscript|plaintext)$/;
/** @type {Record<string, string>} */
const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\u00a0': '&nbsp;' };

/** @type {(text: string, context?: Item) => import('native:html').Step[]} */
function stepsOf(text, context) {
  const steps = html.parse(text.toWellFormed(), context?.name, context?.namespace ?? HTML);
  if (steps === undefined) throw unsupported(`HTML nested more than ${html.deepest} deep`);
  return JSON.parse(steps);
}

/**
 * Builds a tree under `top`, and pauses at the end of each script.
 * @param {import('native:html').Step[]} steps
 * @param {Item} top
 * @returns {Generator<{ script: Item, end: number }>}
 */
function* build(steps, top) {
  const items = [top];
  /** @type {(parent: Item | null, child: number | string, next: Item | null) => void} */
  const place = (parent, child, next) => {
    if (!parent) return;
    const previous = next ? next.previous : parent.last;
    if (typeof child === 'string' && previous?.type === TEXT) previous.data += child;
    else insert(parent, typeof child === 'string' ? newText(child) : items[child], next);
    if (typeof child === 'number' && parent.isConnected) tree.onParsed?.(items[child]);
  };
  /** @type {(item: Item, attributes: [string, string][]) => void} */
  const addMissing = (item, attributes) => {
    for (const [name, value] of attributes) if (!item.attributes.has(name)) setAttribute(item, name, value);
  };
  /** @param {import('native:html').Step} step */
  const apply = (step) => {
    const item = items[Number(step[1])];
    switch (step[0]) {
      case 'element':
        items[step[1]] = new Item(ELEMENT, step[2], '', step[3]);
        items[step[1]].state = { hasStarted: true, line: top.isConnected ? step[5] : undefined };
        return addMissing(items[step[1]], step[4]);
      case 'comment': return void (items[step[1]] = new Item(COMMENT, '', step[2]));
      case 'content': return void (items[step[1]] = items[step[2]].content);
      case 'doctype': return insert(top, new Item(DOCTYPE, step[1]));
      case 'append': return place(item, step[2], null);
      case 'before': return place(item.parent, step[2], item);
      case 'foster': return place(item.parent ?? items[step[3]], step[2], item.parent && item);
      case 'attributes': return addMissing(item, step[2]);
      case 'remove': return remove(item);
      case 'reparent': return childrenOf(item).forEach((child) => insert(items[step[2]], child));
    }
  };
  for (const step of steps) {
    if (step[0] === 'script') {
      yield { script: items[step[1]], end: step[2] };
      continue;
    }
    tree.isParsing = true;
    try {
      apply(step);
    } finally {
      tree.isParsing = false;
    }
  }
}

/** @type {(text: string, context: Item) => Item} Scripts in the fragment never run. */
function parseFragment(text, context) {
  const [holder, fragment] = [new Item(FRAGMENT), new Item(FRAGMENT)];
  Array.from(build(stepsOf(text, context.type === ELEMENT ? context : new Item(ELEMENT, 'body')), holder));
  for (const child of childrenOf(holder.first)) insert(fragment, child);
  return fragment;
}

/** @type {(text: string, pattern: RegExp) => string} */
const escaped = (text, pattern) => text.replace(pattern, (character) => ENTITIES[character]);

/** @type {(item: Item) => string} */
function innerHtml(item) {
  let text = '';
  for (let child = (item.content ?? item).first; child; child = child.next) text += outerHtml(child);
  return text;
}

/** @type {(item: Item) => string} */
function outerHtml(item) {
  const { type, name, data } = item;
  if (type === TEXT) return RAW.test(item.parent?.name) ? data : escaped(data, /[&<>\u00a0]/g);
  if (type === COMMENT) return `<!--${data}-->`;
  const attributes = Array.from(item.attributes, ([key, value]) => ` ${key}="${escaped(value, /[&<>"\u00a0]/g)}"`);
  return `<${name}${attributes.join('')}>${VOID.test(name) ? '' : `${innerHtml(item)}</${name}>`}`;
}

module.exports = { build, innerHtml, outerHtml, parseFragment, stepsOf };
