// TextEncoder and TextDecoder.

const native = require('native:bytes');
const { defineInterface } = require('./interface');

const errors = () => require('../shared/errors');

/** @param {unknown} options */
function checkOptions(options) {
  if (options !== null && typeof options !== 'object' && typeof options !== 'function') {
    throw errors().invalidArgType('options', 'object', options);
  }
}

class TextEncoder {
  get encoding() {
    return 'utf-8';
  }

  encode(text = '') {
    return new Uint8Array(native.encodeUtf8(`${text}`));
  }

  /** @type {(text: string, destination: Uint8Array) => { read: number, written: number }} */
  encodeInto(text, destination) {
    if (typeof text !== 'string') throw errors().invalidArgType('src', 'string', text);
    if (!(destination instanceof Uint8Array)) throw errors().invalidArgType('dest', 'Uint8Array', destination);
    const bytes = require('../shared/codecs').utf8.encodeAtMost(text, destination.length);
    destination.set(bytes);
    return { read: native.decodeUtf8(bytes).length, written: bytes.length };
  }
}

class TextDecoder {
  #encoding;
  #fatal;
  #ignoreBOM;
  #decode;

  /** @param {{ fatal?: boolean, ignoreBOM?: boolean } | null} [options] */
  constructor(label = 'utf-8', options = {}) {
    checkOptions(options);
    const name = native.encodingName(`${label}`.toWellFormed());
    if (name === undefined) {
      throw errors().nodeError(RangeError, 'ERR_ENCODING_NOT_SUPPORTED', `The "${label}" encoding is not supported`);
    }
    this.#encoding = name.toLowerCase();
    this.#fatal = Boolean(options?.fatal);
    this.#ignoreBOM = Boolean(options?.ignoreBOM);
    this.#decode = native.makeDecoder(name, this.#fatal, this.#ignoreBOM);
  }

  get encoding() { return this.#encoding; }
  get fatal() { return this.#fatal; }
  get ignoreBOM() { return this.#ignoreBOM; }

  /** @type {(input?: unknown, options?: { stream?: boolean } | null) => string} */
  decode(input = new Uint8Array(), options = {}) {
    checkOptions(options);
    const bytes = require('../shared/codecs').bytesOf(input);
    if (!bytes) {
      const message = 'The "input" argument must be an instance of SharedArrayBuffer, ArrayBuffer or ArrayBufferView.';
      throw errors().nodeError(TypeError, 'ERR_INVALID_ARG_TYPE', message);
    }
    const text = this.#decode?.(bytes, !options?.stream);
    if (text !== undefined) return text;
    const message = `The encoded data was not valid for encoding ${this.#encoding}`;
    throw errors().nodeError(TypeError, 'ERR_ENCODING_INVALID_ENCODED_DATA', message);
  }
}

defineInterface(TextEncoder, 'encoding', (name) => `[${name}]`);
defineInterface(TextDecoder, 'encoding fatal ignoreBOM', (name) => `[${name}]`);

module.exports = { TextDecoder, TextEncoder };
