// The listeners of one EventTarget.

const { eventRules } = require('../shared/platform');

/** A target's methods under these keys are called with `(type, count)` when its listeners change. */
const listenerAdded = Symbol('listenerAdded');
const listenerRemoved = Symbol('listenerRemoved');
/** An option of `addEventListener`: `stopImmediatePropagation` does not skip this listener. */
const unstoppable = Symbol('unstoppable');
/** An option of `addEventListener`: this listener takes the value that was emitted, not an event. */
const takesValue = Symbol('takesValue');

/**
 * @typedef {object} Entry
 * @property {string} type
 * @property {any} callback
 * @property {boolean} capture
 * @property {boolean} [once]
 * @property {boolean} [passive]
 * @property {boolean} [unstoppable]
 * @property {boolean} [takesValue]
 * @property {boolean} [isRemoved] Lets a dispatch that is in progress skip it.
 * @property {boolean} [isVacant] Only holds the place of an `onxxx` handler.
 * @property {() => void} [cleanUp]
 */

/** @type {(handler: Function, target: object, event: unknown) => unknown} */
const callPlainly = (handler, target, event) => handler.call(target, event);

class Listeners {
  /** @type {Map<string, Set<Entry>>} */
  byType = new Map();
  /** @type {Map<string, { entry: Entry, handler: any }> | undefined} The `onxxx` handlers. */
  handlers;
  /** @type {number | undefined} More listeners of one type than this cause a leak warning. */
  limit;
  warned = false;
  #target;

  /** @param {any} target */
  constructor(target) {
    this.#target = target;
  }

  /** @param {string} type */
  of(type) {
    return [...(this.byType.get(type) ?? [])].filter((entry) => !entry.isVacant);
  }

  /** @param {string} type */
  count(type) {
    return (this.byType.get(type)?.size ?? 0) - (this.handlers?.get(type)?.entry.isVacant ? 1 : 0);
  }

  /** @type {(type: string, callback: unknown, capture: boolean) => Entry | undefined} */
  find(type, callback, capture) {
    for (const entry of this.byType.get(type) ?? []) {
      if (entry.callback === callback && entry.capture === capture) return entry;
    }
    return undefined;
  }

  /** @param {Entry} entry */
  add(entry) {
    const { type } = entry;
    this.byType.set(type, (this.byType.get(type) ?? new Set()).add(entry));
    eventRules().checkForLeak?.(this.#target, type, this);
    this.#target[listenerAdded]?.(type, this.count(type));
  }

  /** @param {Entry} entry */
  remove(entry) {
    const { type } = entry;
    const entries = this.byType.get(type);
    if (!entries?.delete(entry)) return;
    if (entries.size === 0) this.byType.delete(type);
    if (this.handlers?.get(type)?.entry === entry) this.handlers.delete(type);
    entry.isRemoved = true;
    entry.cleanUp?.();
    this.#target[listenerRemoved]?.(type, this.count(type));
  }

  /**
   * A new handler takes the place of the old one in the list.
   * @param {string} type
   * @param {unknown} handler
   */
  setHandler(type, handler) {
    const isVacant = typeof handler !== 'function';
    const known = this.handlers?.get(type);
    if (isVacant && !eventRules().keepsHandlerPlace) {
      if (known) this.remove(known.entry);
    } else if (known) {
      known.handler = handler;
      if (known.entry.isVacant === isVacant) return;
      known.entry.isVacant = isVacant;
      this.#target[isVacant ? listenerRemoved : listenerAdded]?.(type, this.count(type));
    } else {
      /** @type {(event: unknown) => unknown} */
      const callback = (event) => (eventRules().callHandler ?? callPlainly)(slot.handler, this.#target, event);
      /** @type {{ entry: Entry, handler: any }} */
      const slot = { entry: { type, callback, capture: false, isVacant }, handler };
      (this.handlers ??= new Map()).set(type, slot);
      this.add(slot.entry);
    }
  }
}

module.exports = { Listeners, listenerAdded, listenerRemoved, takesValue, unstoppable };
