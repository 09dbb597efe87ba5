module.exports = class EventEmitter {
  /** @type {Map<string, Function[]>} */
  #listeners = new Map();

  /** @type {(name: string, listener: Function) => EventEmitter} */
  on(name, listener) {
    this.emit('newListener', name, listener);
    this.#listeners.set(name, [...(this.#listeners.get(name) ?? []), listener]);
    return this;
  }

  /** @type {(name: string, ...args: unknown[]) => boolean} */
  emit(name, ...args) {
    const listeners = this.#listeners.get(name) ?? [];
    for (const listener of listeners) listener.apply(this, args);
    return listeners.length > 0;
  }
};
