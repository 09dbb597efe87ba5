// MutationObserver.

const { queueMicrotask } = require('native:schedule');
const { reportError } = require('../errors');
const { nodeList } = require('./lists');
const { tree } = require('./tree');
const { finish, itemOf, wrap } = require('./wrappers');

/** @typedef {import('./item').Item} Item */
/** @typedef {{ age: number, callback: Function, owner: object, records: object[], items: Set<Item> }} Watcher */

/** @type {Set<Watcher>} Those to visit in the next round. */
const pending = new Set();
let made = 0;

class MutationRecord {
  /** @type {(target: Item, change: any, oldValue: string | null) => object} */
  static of(target, { type, added = [], removed = [], previous, next, name = null }, oldValue) {
    return Object.assign(new MutationRecord(), {
      type,
      target: wrap(target),
      addedNodes: nodeList(added),
      removedNodes: nodeList(removed),
      previousSibling: wrap(previous),
      nextSibling: wrap(next),
      attributeName: name,
      attributeNamespace: null,
      oldValue,
    });
  }
}

/** @type {(watcher: Watcher, test: (registration: any) => unknown) => void} */
function unregister(watcher, test) {
  for (const item of watcher.items) {
    item.registrations = item.registrations?.filter((it) => it.watcher !== watcher || !test(it));
    if (!item.registrations?.some((it) => it.watcher === watcher)) watcher.items.delete(item);
  }
}

function deliverMutations() {
  const round = [...pending].sort((a, b) => a.age - b.age);
  pending.clear();
  for (const watcher of round) {
    const records = watcher.records.splice(0);
    unregister(watcher, (registration) => registration.source);
    try {
      if (records.length > 0) watcher.callback.call(watcher.owner, records, watcher.owner);
    } catch (error) {
      reportError(error);
    }
  }
}

/** @param {Watcher} watcher */
function awaken(watcher) {
  if (pending.size === 0) queueMicrotask(deliverMutations);
  pending.add(watcher);
}

/** @type {(item: Item, registration: any) => void} */
function register(item, registration) {
  (item.registrations ??= []).push(registration);
  registration.watcher.items.add(item);
}

/** @type {(target: Item, change: any) => void} */
function record(target, change) {
  /** @type {Map<Watcher, boolean>} With whether it wants the old value. */
  const interested = new Map();
  for (let item = target; item; item = item.parent) {
    for (const registration of item.registrations ?? []) {
      const { watcher, options, source = registration } = registration;
      // What leaves a watched subtree is still watched until the next delivery.
      if (options.subtree && change.removed?.length) {
        for (const removed of change.removed) register(removed, { watcher, options, source });
        awaken(watcher);
      }
      if ((item !== target && !options.subtree) || !options[change.type]) continue;
      if (change.type === 'attributes' && options.filter?.includes(change.name) === false) continue;
      interested.set(watcher, interested.get(watcher) || options.keepsOld[change.type]);
    }
  }
  for (const [watcher, wantsOld] of interested) {
    watcher.records.push(MutationRecord.of(target, change, wantsOld ? change.oldValue : null));
    awaken(watcher);
  }
}

/** @param {any} init */
function toOptions(init) {
  const { attributeFilter, attributeOldValue, characterDataOldValue, childList, subtree } = init;
  const {
    attributes = attributeOldValue !== undefined || attributeFilter !== undefined,
    characterData = characterDataOldValue !== undefined,
  } = init;
  if (!attributes && (attributeOldValue || attributeFilter)) {
    throw new TypeError("'attributeOldValue' and 'attributeFilter' need 'attributes' to be true or not present.");
  }
  if (!characterData && characterDataOldValue) {
    throw new TypeError("'characterDataOldValue' needs 'characterData' to be true or not present.");
  }
  if (!childList && !attributes && !characterData) {
    throw new TypeError("At least one of 'attributes', 'characterData' and 'childList' must be true.");
  }
  const keepsOld = { attributes: attributeOldValue, characterData: characterDataOldValue };
  const filter = attributeFilter && Array.from(attributeFilter, String);
  return { attributes, characterData, childList, subtree, keepsOld, filter };
}

class MutationObserver {
  /** @type {Watcher} */
  #watcher;

  /** @param {unknown} callback */
  constructor(callback) {
    if (typeof callback !== 'function') throw new TypeError('The callback of a MutationObserver must be a function.');
    this.#watcher = { age: made++, callback, owner: this, records: [], items: new Set() };
    tree.record = record;
  }

  /** @type {(target: unknown, init?: unknown) => void} */
  observe(target, init = undefined) {
    const [item, options, watcher] = [itemOf(target), toOptions(init ?? {}), this.#watcher];
    const known = item.registrations?.find((it) => it.watcher === watcher && !it.source);
    if (!known) return register(item, { watcher, options });
    unregister(watcher, (registration) => registration.source === known);
    known.options = options;
  }

  takeRecords() {
    return this.#watcher.records.splice(0);
  }

  disconnect() {
    unregister(this.#watcher, () => true);
    this.#watcher.records.length = 0;
  }
}
finish(MutationObserver);
finish(MutationRecord);

module.exports = { MutationObserver, MutationRecord };
