// The global `crypto`: random values, and `subtle.digest`.

const native = require('native:crypto');
const { bytesOf } = require('../../../shared/codecs');
const { declareMissing } = require('../../../shared/unsupported');
const { defineInterface, illegalConstructor, invalidThis, isObject } = require('../../../web/interface');
const { callerOf } = require('../pool-caller');
const random = require('./random');

/** @type {(code: string, message: string) => Error} */
const typeError = (code, message) => Object.assign(new TypeError(message), { code });

const DIGEST_FAILED = "Failed to execute 'digest' on 'SubtleCrypto'";

/** @param {unknown} data */
function unsharedBytes(data) {
  const bytes = bytesOf(data);
  if (bytes && !(bytes.buffer instanceof SharedArrayBuffer)) return bytes;
  const fault = ArrayBuffer.isView(data)
    ? 'is a view on a SharedArrayBuffer, which is not allowed'
    : 'is not instance of ArrayBuffer, Buffer, TypedArray, or DataView';
  throw typeError('ERR_INVALID_ARG_TYPE', `${DIGEST_FAILED}: 2nd argument ${fault}.`);
}

/** @param {any} algorithm A name, or an object that has one. */
function digestName(algorithm) {
  if (isObject(algorithm) && Reflect.get(algorithm, 'name') === undefined) {
    throw typeError('ERR_MISSING_OPTION', 'Failed to normalize algorithm: passed algorithm cannot be converted to ' +
      "'Algorithm' because 'name' is required in 'Algorithm'.");
  }
  const name = `${algorithm?.name ?? algorithm}`;
  if (/^sha(-1|3?-(256|384|512))$/i.test(name)) return name.toLowerCase().replace('sha-', 'sha');
  if (/^(cshake|turboshake|kt)(128|256)$/i.test(name)) {
    throw require('../../../shared/unsupported').unsupported(`the hash ${name}`);
  }
  throw new (/** @type {any} */ (globalThis).DOMException)('Unrecognized algorithm name', 'NotSupportedError');
}

class SubtleCrypto {
  constructor() {
    throw illegalConstructor();
  }

  /** @type {(algorithm: unknown, data: unknown) => Promise<unknown>} */
  digest(algorithm, data) {
    const count = arguments.length;
    return new Promise((resolve) => {
      if (this !== subtle) throw invalidThis('SubtleCrypto');
      if (count < 2) {
        throw typeError('ERR_MISSING_ARGS', `${DIGEST_FAILED}: 2 arguments required, but only ${count} present.`);
      }
      const bytes = unsharedBytes(data);
      const caller = callerOf('crypto.subtle', 'digest');
      native.start({ call: 'digest', algorithm: digestName(algorithm), data: bytes }, caller, resolve);
    });
  }
}

class Crypto {
  constructor() {
    throw illegalConstructor();
  }

  get subtle() {
    return subtle;
  }

  /** @param {unknown} array */
  getRandomValues(array) {
    if (this !== webcrypto) throw invalidThis('Crypto');
    if (ArrayBuffer.isView(array)) return random.getRandomValues(array);
    const message = "Failed to execute 'getRandomValues' on 'Crypto': 1st argument is not an ArrayBufferView.";
    throw typeError('ERR_INVALID_ARG_TYPE', message);
  }

  randomUUID() {
    if (this !== webcrypto) throw invalidThis('Crypto');
    return random.randomUUID();
  }
}

defineInterface(Crypto);
defineInterface(SubtleCrypto);
declareMissing(SubtleCrypto.prototype, 'crypto.subtle', `
  decapsulateBits decapsulateKey decrypt deriveBits deriveKey encapsulateBits encapsulateKey encrypt exportKey
  generateKey getPublicKey importKey sign unwrapKey verify wrapKey
`);

/** @type {SubtleCrypto} */
const subtle = Object.create(SubtleCrypto.prototype);
/** @type {Crypto} */
const webcrypto = Object.create(Crypto.prototype);

module.exports = { Crypto, SubtleCrypto, webcrypto };
