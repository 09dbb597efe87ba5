// events.EventEmitterAsyncResource, whose listeners run with the stores that it was made with.

const { AsyncResource } = require('../../async_hooks');

/** @param {any} EventEmitter */
exports.extend = (EventEmitter) => class EventEmitterAsyncResource extends EventEmitter {
  #resource;

  /** @param {any} [options] */
  constructor(options) {
    super(typeof options === 'string' ? undefined : options);
    const name = typeof options === 'string' ? options : options?.name ?? new.target.name;
    this.#resource = Object.assign(new AsyncResource(name), { eventEmitter: this });
  }

  get asyncResource() {
    return this.#resource;
  }

  get asyncId() {
    return this.#resource.asyncId();
  }

  /** @param {...unknown} args */
  emit(...args) {
    return this.#resource.runInAsyncScope(super.emit, this, ...args);
  }

  emitDestroy() {}
};
