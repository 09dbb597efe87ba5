// Enough of Blob to hold a worker's script or a body, and Blob URLs.

const { decodeUtf8, encodeUtf8 } = require('native:bytes');
const native = require('native:messaging');
const { isObject, uncloneable } = require('../../web/clone/marks');
const { defineInterface } = require('../../web/interface');

/** @type {(value: unknown) => Uint8Array | undefined} */
let bytesOf;

/** @param {unknown} part */
function toBytes(part) {
  if (part instanceof ArrayBuffer) return new Uint8Array(part);
  if (ArrayBuffer.isView(part)) return new Uint8Array(part.buffer, part.byteOffset, part.byteLength);
  return bytesOf(part) ?? new Uint8Array(encodeUtf8(`${part}`));
}

/** @type {<T>(subject: string, read: () => T) => Promise<T>} A browser reads a blob in a later task. */
const inTask = (subject, read) =>
  new Promise((resolve) => void require('native:browser').queueDomTask(() => resolve(read()), subject));

class Blob {
  #bytes;
  #type;

  /**
   * @param {any} [parts]
   * @param {any} [options]
   */
  constructor(parts = [], options = undefined) {
    if (!isObject(parts) || !(Symbol.iterator in parts)) {
      throw new TypeError("Failed to construct 'Blob': The provided value cannot be converted to a sequence.");
    }
    const chunks = Array.from(/** @type {Iterable<unknown>} */ (parts), toBytes);
    this.#bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
    let offset = 0;
    for (const chunk of chunks) {
      this.#bytes.set(chunk, offset);
      offset += chunk.length;
    }
    const { type = '' } = options ?? {};
    this.#type = /^[ -~]*$/.test(type) ? `${type}`.toLowerCase() : '';
    uncloneable.add(this);
  }

  static {
    bytesOf = (value) => (isObject(value) && #bytes in value ? value.#bytes : undefined);
  }

  get size() {
    return this.#bytes.length;
  }

  get type() {
    return this.#type;
  }

  /** @type {(start?: number, end?: number, type?: string) => Blob} */
  slice(start = undefined, end = undefined, type = undefined) {
    return new Blob([this.#bytes.subarray(start, end)], { type });
  }

  text() {
    return inTask('blob.text', () => decodeUtf8(this.#bytes));
  }

  arrayBuffer() {
    return inTask('blob.arrayBuffer', () => this.#bytes.slice().buffer);
  }

  bytes() {
    return inTask('blob.bytes', () => this.#bytes.slice());
  }
}
defineInterface(Blob, 'size type');

/** @param {unknown} blob */
function createObjectURL(blob) {
  const bytes = bytesOf(blob);
  if (!bytes) throw new TypeError("Failed to execute 'createObjectURL' on 'URL': Overload resolution failed.");
  return native.createObjectUrl(bytes, /** @type {Blob} */ (blob).type);
}

/** @param {unknown} url */
function revokeObjectURL(url) {
  native.revokeObjectUrl(`${url}`);
}

module.exports = { Blob, createObjectURL, revokeObjectURL, toBytes };
