// Five diagnostics channels that together follow one call from its start to its result.

const { validateFunction } = require('../../shared/validate');

const EVENTS = ['start', 'end', 'asyncStart', 'asyncEnd', 'error'];

/** @type {(channels: any, context: any, error: unknown) => void} */
function publishError(channels, context, error) {
  context.error = error;
  channels.error.publish(context);
}

/** @type {(channels: any, context: any, call: () => unknown) => any} Traces the synchronous part of a call. */
const trace = (channels, context, call) => channels.start.runStores(context, () => {
  try {
    return call();
  } catch (error) {
    publishError(channels, context, error);
    throw error;
  } finally {
    channels.end.publish(context);
  }
});

class TracingChannel {
  /** @type {any} */
  #channels = this;

  /** @param {(event: string) => object} channelFor */
  constructor(channelFor) {
    for (const event of EVENTS) Object.defineProperty(this, event, { value: channelFor(event) });
  }

  get hasSubscribers() {
    return EVENTS.some((event) => this.#channels[event].hasSubscribers);
  }

  /** @param {Record<string, Function>} handlers */
  subscribe(handlers) {
    for (const event of EVENTS) if (handlers[event]) this.#channels[event].subscribe(handlers[event]);
  }

  /** @param {Record<string, Function>} handlers Returns whether all of them were subscribed. */
  unsubscribe(handlers) {
    return EVENTS.map((event) => !handlers[event] || this.#channels[event].unsubscribe(handlers[event])).every(Boolean);
  }

  /** @type {(fn: Function, context?: any, thisArg?: unknown, ...args: unknown[]) => unknown} */
  traceSync(fn, context = { __proto__: null }, thisArg, ...args) {
    if (!this.hasSubscribers) return Reflect.apply(fn, thisArg, args);
    return trace(this, context, () => (context.result = Reflect.apply(fn, thisArg, args)));
  }

  /** @type {(fn: Function, context?: any, thisArg?: unknown, ...args: unknown[]) => unknown} */
  tracePromise(fn, context = { __proto__: null }, thisArg, ...args) {
    if (!this.hasSubscribers) return Reflect.apply(fn, thisArg, args);
    const publishSettled = () => {
      this.#channels.asyncStart.publish(context);
      this.#channels.asyncEnd.publish(context);
    };
    return trace(this, context, () => Promise.resolve(Reflect.apply(fn, thisArg, args)).then((result) => {
      context.result = result;
      publishSettled();
      return result;
    }, (error) => {
      publishError(this, context, error);
      publishSettled();
      return Promise.reject(error);
    }));
  }

  /** @type {(fn: Function, position?: number, context?: any, thisArg?: unknown, ...args: any[]) => unknown} */
  traceCallback(fn, position = -1, context = { __proto__: null }, thisArg, ...args) {
    if (!this.hasSubscribers) return Reflect.apply(fn, thisArg, args);
    const [channels, callback] = [this.#channels, args.at(position)];
    validateFunction(callback, 'callback');
    args.splice(position, 1, /** @this {unknown} */ function traced(/** @type {unknown[]} */ ...results) {
      if (results[0]) publishError(channels, context, results[0]);
      else context.result = results[1];
      return channels.asyncStart.runStores(context, () => {
        try {
          return Reflect.apply(callback, this, results);
        } finally {
          channels.asyncEnd.publish(context);
        }
      });
    });
    return trace(this, context, () => Reflect.apply(fn, thisArg, args));
  }
}

module.exports = { TracingChannel };
