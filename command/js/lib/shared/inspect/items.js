// The contents of arrays, collections, buffers and promises.

/** @import { Walk } from './types' */

const { iteratorState, promiseState } = require('native:inspect');
const { arrange } = require('./layout');
const { counted } = require('./primitives');
const { showElement } = require('./properties');

/** @type {(shown: string[], left: number) => string[]} */
const andMore = (shown, left) => (left > 0 ? [...shown, `... ${counted(left, 'more item')}`] : shown);

/** @param {string | symbol} key */
const isIndex = (key) => typeof key === 'string' && /^(0|[1-9]\d*)$/.test(key) && Number(key) < 2 ** 32 - 1;

/** @type {(walk: Walk, items: Iterable<any>, count: number, show?: (item: any) => string) => string[]} */
function listed(walk, items, count, show = walk.child) {
  const shown = [];
  for (const item of items) {
    if (shown.length >= walk.maxArrayLength) break;
    shown.push(show(item));
  }
  return andMore(shown, count - shown.length);
}

/** @type {(walk: Walk, array: unknown[]) => string[]} */
function arrayItems(walk, array) {
  const shown = [];
  let index = 0;
  let filled;
  while (index < array.length && shown.length < walk.maxArrayLength) {
    if (Object.hasOwn(array, index)) {
      shown.push(showElement(walk, array, index++));
      continue;
    }
    filled ??= Object.keys(array).filter(isIndex).map(Number);
    const next = filled.find((other) => other > index) ?? array.length;
    shown.push(walk.stylize(`<${counted(next - index, 'empty item')}>`, 'undefined'));
    index = next;
  }
  return andMore(shown, array.length - index);
}

/**
 * Returns what a Map or Set iterator has left. It advances a second iterator, so the first is not consumed.
 * @type {(iterator: object, Class: any) => { rest: any[], isEntries: boolean }}
 */
function preview(iterator, Class) {
  const [collection, yields, position] = iteratorState(iterator);
  if (collection === undefined) return { rest: [], isEntries: yields === 2 };
  const copy = Class.prototype[['keys', 'values', 'entries'][yields]].call(collection);
  while (iteratorState(copy)[2] !== position && !copy.next().done);
  return { rest: [...copy], isEntries: yields === 2 };
}

/** @type {(walk: Walk, pair: unknown[]) => string} */
function showPair(walk, pair) {
  const parts = pair.map((part) => walk.child(part));
  return arrange({ ...walk, indent: walk.indent + 2 }, { open: '[', isList: true }, parts);
}

/** @type {(walk: Walk, buffer: ArrayBuffer) => string[]} */
function bufferItems(walk, buffer) {
  if (buffer.detached) return [walk.stylize('(detached)', 'special')];
  const bytes = new Uint8Array(buffer);
  const hex = Array.from(bytes.subarray(0, walk.maxArrayLength), (byte) => byte.toString(16).padStart(2, '0'));
  const more = bytes.length > hex.length ? ` ... ${counted(bytes.length - hex.length, 'more byte')}` : '';
  return [`${walk.stylize('[Uint8Contents]', 'special')}: <${hex.join(' ')}${more}>`];
}

/** @type {(walk: Walk, promise: Promise<unknown>) => string[]} */
function promiseItems(walk, promise) {
  const [state, result] = promiseState(promise);
  const mark = walk.stylize(`<${state}>`, 'special');
  if (state === 'pending') return [mark];
  return [state === 'rejected' ? `${mark} ${walk.child(result)}` : walk.child(result)];
}

module.exports = { arrayItems, bufferItems, isIndex, listed, preview, promiseItems, showPair };
