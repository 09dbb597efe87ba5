// The numeric handles that a script gets for its timers, frame callbacks and idle callbacks.

const { cancel } = require('native:browser');

class Handles {
  /** @type {Map<number, number>} Maps each handle to the loop's id. */
  #waiting = new Map();
  #last = 0;

  /** @param {(forget: () => void) => number} schedule Returns the loop's id. */
  add(schedule) {
    const handle = ++this.#last;
    this.#waiting.set(handle, schedule(() => this.#waiting.delete(handle)));
    return handle;
  }

  /** @param {any} given */
  cancel(given) {
    const handle = given | 0;
    const id = this.#waiting.get(handle);
    this.#waiting.delete(handle);
    if (id !== undefined) cancel(id);
  }
}

/** @type {(callback: unknown, method: string) => void} */
function requireFunction(callback, method) {
  if (typeof callback === 'function') return;
  throw new TypeError(`Failed to execute '${method}': parameter 1 is not of type 'Function'.`);
}

module.exports = { Handles, requireFunction };
