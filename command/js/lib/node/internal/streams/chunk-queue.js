// The chunks that a Readable holds, oldest first.

const { bufferClass } = require('./base');

class ChunkQueue {
  /** @type {any[]} */
  #items = [];
  #start = 0;

  get count() {
    return this.#items.length - this.#start;
  }

  get first() {
    return this.#items[this.#start];
  }

  toArray() {
    return this.#items.slice(this.#start);
  }

  /** @param {unknown} chunk */
  append(chunk) {
    this.#items.push(chunk);
  }

  /** @param {unknown} chunk */
  prepend(chunk) {
    if (this.#start > 0) this.#items[--this.#start] = chunk;
    else this.#items.unshift(chunk);
  }

  takeFirst() {
    const chunk = this.first;
    this.#items[this.#start++] = undefined;
    if (this.#start * 2 >= this.#items.length) {
      this.#items = this.toArray();
      this.#start = 0;
    }
    return chunk;
  }

  /** @param {number} size In bytes, or in characters if the chunks are text. */
  take(size) {
    const parts = [];
    for (let left = size; left > 0 && this.count > 0;) {
      const chunk = this.first;
      if (chunk.length <= left) {
        parts.push(this.takeFirst());
      } else {
        parts.push(chunk.slice(0, left));
        this.#items[this.#start] = chunk.slice(left);
      }
      left -= chunk.length;
    }
    if (parts.length === 1) return parts[0];
    return typeof parts[0] === 'string' ? parts.join('') : bufferClass().concat(parts);
  }
}

module.exports = { ChunkQueue };
