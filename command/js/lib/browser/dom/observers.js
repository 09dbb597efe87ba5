// MutationObserver.

const { queueMicrotask } = require('native:schedule');
const { reportError } = require('../errors');
const { nodeList } = require('./lists');
const { tree } = require('./tree');
const { defineDomInterface, itemOf, wrap } = require('./wrappers');

/** @typedef {import('./item').Item} Item */
/** @typedef {{ order: number, callback: Function, owner: object, records: object[], items: Set<Item> }} Observer */

/** @type {Set<Observer>} The observers to notify at the next delivery. */
const pending = new Set();
let createdCount = 0;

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

/** @type {(observer: Observer, test: (registration: any) => unknown) => void} */
function unregister(observer, test) {
  for (const item of observer.items) {
    item.registrations = item.registrations?.filter((it) => it.observer !== observer || !test(it));
    if (!item.registrations?.some((it) => it.observer === observer)) observer.items.delete(item);
  }
}

function deliverMutations() {
  const round = [...pending].sort((a, b) => a.order - b.order);
  pending.clear();
  for (const observer of round) {
    const records = observer.records.splice(0);
    unregister(observer, (registration) => registration.source);
    try {
      if (records.length > 0) observer.callback.call(observer.owner, records, observer.owner);
    } catch (error) {
      reportError(error);
    }
  }
}

/** @param {Observer} observer */
function scheduleDelivery(observer) {
  if (pending.size === 0) queueMicrotask(deliverMutations);
  pending.add(observer);
}

/** @type {(item: Item, registration: any) => void} */
function register(item, registration) {
  (item.registrations ??= []).push(registration);
  registration.observer.items.add(item);
}

/** @type {(target: Item, change: any) => void} */
function record(target, change) {
  /** @type {Map<Observer, boolean>} Each observer, and whether it wants the old value. */
  const interested = new Map();
  for (let item = target; item; item = item.parent) {
    for (const registration of item.registrations ?? []) {
      const { observer, options, source = registration } = registration;
      // A node that is removed from an observed subtree stays observed until the next delivery.
      if (options.subtree && change.removed?.length) {
        for (const removed of change.removed) register(removed, { observer, options, source });
        scheduleDelivery(observer);
      }
      if ((item !== target && !options.subtree) || !options[change.type]) continue;
      if (change.type === 'attributes' && options.filter?.includes(change.name) === false) continue;
      interested.set(observer, interested.get(observer) || options.keepsOld[change.type]);
    }
  }
  for (const [observer, wantsOld] of interested) {
    observer.records.push(MutationRecord.of(target, change, wantsOld ? change.oldValue : null));
    scheduleDelivery(observer);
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
  /** @type {Observer} */
  #observer;

  /** @param {unknown} callback */
  constructor(callback) {
    if (typeof callback !== 'function') throw new TypeError('The callback of a MutationObserver must be a function.');
    this.#observer = { order: createdCount++, callback, owner: this, records: [], items: new Set() };
    tree.record = record;
  }

  /** @type {(target: unknown, init?: unknown) => void} */
  observe(target, init = undefined) {
    const [item, options, observer] = [itemOf(target), toOptions(init ?? {}), this.#observer];
    const known = item.registrations?.find((it) => it.observer === observer && !it.source);
    if (!known) return register(item, { observer, options });
    unregister(observer, (registration) => registration.source === known);
    known.options = options;
  }

  takeRecords() {
    return this.#observer.records.splice(0);
  }

  disconnect() {
    unregister(this.#observer, () => true);
    this.#observer.records.length = 0;
  }
}
defineDomInterface(MutationObserver);
defineDomInterface(MutationRecord);

module.exports = { MutationObserver, MutationRecord };
