// node:diagnostics_channel. The built-in modules publish nothing on it.

const { invalidArgType } = require('../shared/errors');
const { validateFunction } = require('../shared/validate');
const { nextTick } = require('./internal/ticks');

/** @typedef {string | symbol} Name */
/** @typedef {(message: unknown, name: Name) => void} Subscriber */
/** @typedef {{ run(value: unknown, action: () => unknown): unknown }} Store */

/** @type {Map<Name, Channel>} */
const channels = new Map();

/** @param {unknown} error An error of a subscriber is uncaught, and does not reach the publisher. */
const throwLater = (error) => nextTick(() => {
  throw error;
});

class Channel {
  /** @type {Subscriber[]} Replaced on each change, so that a message goes to those who were there at its start. */
  #subscribers = [];
  /** @type {Map<Store, ((message: unknown) => unknown) | undefined>} */
  #stores = new Map();

  /** @param {Name} name */
  constructor(name) {
    this.name = name;
    channels.set(name, this);
  }

  get hasSubscribers() {
    return this.#subscribers.length > 0 || this.#stores.size > 0;
  }

  /** @param {Subscriber} subscription */
  subscribe(subscription) {
    validateFunction(subscription, 'subscription');
    this.#subscribers = [...this.#subscribers, subscription];
  }

  /** @param {Subscriber} subscription */
  unsubscribe(subscription) {
    const index = this.#subscribers.indexOf(subscription);
    if (index >= 0) this.#subscribers = this.#subscribers.toSpliced(index, 1);
    return index >= 0;
  }

  /** @type {(store: Store, transform?: (message: unknown) => unknown) => void} */
  bindStore(store, transform) {
    this.#stores.set(store, transform);
  }

  /** @param {Store} store */
  unbindStore(store) {
    return this.#stores.delete(store);
  }

  /** @param {unknown} message */
  publish(message) {
    for (const subscriber of this.#subscribers) {
      try {
        subscriber(message, this.name);
      } catch (error) {
        throwLater(error);
      }
    }
  }

  /** @type {(message: unknown, fn: Function, thisArg?: unknown, ...args: unknown[]) => any} */
  runStores(message, fn, thisArg, ...args) {
    let run = () => {
      this.publish(message);
      return Reflect.apply(fn, thisArg, args);
    };
    for (const [store, transform] of this.#stores) {
      const inner = run;
      run = () => {
        let value;
        try {
          value = transform ? transform(message) : message;
        } catch (error) {
          throwLater(error);
          return inner();
        }
        return store.run(value, inner);
      };
    }
    return run();
  }
}

/** @param {Name} name */
function channel(name) {
  if (typeof name !== 'string' && typeof name !== 'symbol') throw invalidArgType('channel', ['string', 'symbol'], name);
  return channels.get(name) ?? new Channel(name);
}

module.exports = {
  channel,
  hasSubscribers: (/** @type {Name} */ name) => channels.get(name)?.hasSubscribers ?? false,
  subscribe: (/** @type {Name} */ name, /** @type {Subscriber} */ subscriber) => channel(name).subscribe(subscriber),
  tracingChannel(/** @type {any} */ source) {
    const { TracingChannel } = require('./internal/tracing-channel');
    if (typeof source === 'string') return new TracingChannel((event) => channel(`tracing:${source}:${event}`));
    if (typeof source !== 'object' || source === null) {
      throw invalidArgType('nameOrChannels', ['string', 'object', 'TracingChannel'], source);
    }
    return new TracingChannel((event) => {
      if (source[event] instanceof Channel) return source[event];
      throw invalidArgType(`nameOrChannels.${event}`, 'Channel', source[event]);
    });
  },
  unsubscribe: (/** @type {Name} */ name, /** @type {Subscriber} */ subscriber) =>
    channel(name).unsubscribe(subscriber),
  Channel,
};
