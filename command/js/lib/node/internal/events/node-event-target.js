// An EventTarget that also has an EventEmitter's methods, as a MessagePort does.

const { CustomEvent, EventTarget, listenerAdded, listenerRemoved, listenersOf } = require('../../../web/event-target');
const { takesValue } = require('../../../web/listeners');
const { deliver } = require('./platform');

/** A subclass's method under this key turns `(type, value)` into the event for `addEventListener`'s listeners. */
const createEvent = Symbol('createEvent');

/** @typedef {(type: string, listener: unknown, options?: unknown) => NodeEventTarget} Subscription */

class NodeEventTarget extends EventTarget {
  /** @type {(type: string, value: unknown) => object} */
  [createEvent](type, detail) {
    return new CustomEvent(type, { detail });
  }

  /** @type {(type: string, value?: unknown) => boolean} */
  emit(type, value) {
    if (typeof type !== 'string') require('../../../shared/validate').validateString(type, 'type');
    const hasListeners = listenersOf(this).count(type) > 0;
    deliver(this, type, value, () => this[createEvent](type, value));
    return hasListeners;
  }

  /** @type {Subscription} */
  on(type, listener) {
    this.addEventListener(type, listener, { [takesValue]: true });
    return this;
  }

  /** @type {Subscription} */
  addListener(type, listener) {
    return this.on(type, listener);
  }

  /** @type {Subscription} */
  once(type, listener) {
    this.addEventListener(type, listener, { once: true, [takesValue]: true });
    return this;
  }

  /** @type {Subscription} */
  off(type, listener, options) {
    this.removeEventListener(type, listener, options);
    return this;
  }

  /** @type {Subscription} */
  removeListener(type, listener, options) {
    return this.off(type, listener, options);
  }

  /** @param {string} [type] */
  removeAllListeners(type) {
    const listeners = listenersOf(this);
    for (const each of type === undefined ? this.eventNames() : [String(type)]) {
      for (const entry of listeners.of(each)) listeners.remove(entry);
    }
    return this;
  }

  /** @returns {string[]} */
  eventNames() {
    return [...listenersOf(this).byType.keys()];
  }

  /** @param {string} type */
  listenerCount(type) {
    return listenersOf(this).count(String(type));
  }

  getMaxListeners() {
    return listenersOf(this).limit ?? require('../../events').defaultMaxListeners;
  }

  /** @param {number} limit */
  setMaxListeners(limit) {
    require('../../events').setMaxListeners(limit, this);
  }
}

module.exports = { NodeEventTarget, createEvent, listenerAdded, listenerRemoved };
