// `Hash`, `Hmac` and the one-shot `hash`.

const native = require('native:crypto');
const { bytesOf, findCodec, utf8 } = require('../../../shared/codecs');
const { validateInteger, validateObject, validateString } = require('../../../shared/validate');
const { Buffer } = require('../../buffer');
const { inherit } = require('../streams/base');
const { Transform } = require('../streams/duplex');
const { VIEWS, findAlgorithm, toBytes } = require('./arguments');

const errors = () => require('../../../shared/errors');

/** @typedef {import('native:crypto').Hasher} Hasher */

const HASHER = Symbol('hasher');
const IS_FINISHED = Symbol('isFinished');

/** @type {(data: unknown, name: string, encoding?: unknown) => Uint8Array} An unknown encoding means UTF-8. */
function dataBytes(data, name, encoding) {
  if (ArrayBuffer.isView(data)) return /** @type {Uint8Array} */ (bytesOf(data));
  if (typeof data !== 'string') throw errors().invalidArgType(name, ['string', ...VIEWS], data);
  const codec = findCodec(encoding) ?? utf8;
  if (codec.name === 'hex' && data.length % 2 === 1) {
    throw errors().invalidArgValue('encoding', encoding, `is invalid for data of length ${data.length}`);
  }
  return new Uint8Array(codec.encode(data));
}

/** @type {(digest: ArrayBuffer, encoding?: unknown) => any} An unknown encoding means a Buffer. */
const present = (digest, encoding) => findCodec(encoding)?.decode(new Uint8Array(digest)) ?? Buffer.from(digest);

/** @type {(hasher: Hasher, options: any) => Hasher} */
function withOutputLength(hasher, options) {
  const length = options?.outputLength;
  if (length === undefined) return hasher;
  validateInteger(length, 'options.outputLength', 0, 2 ** 32 - 1);
  if (length === hasher.digest().byteLength) return hasher;
  const error = new Error('error:030000B2:digital envelope routines::not XOF or invalid length');
  throw Object.assign(error, { code: 'ERR_OSSL_EVP_NOT_XOF_OR_INVALID_LENGTH' });
}

/** @type {(hash: any, hasher: Hasher, options: unknown) => any} */
const setUp = (hash, hasher, options) =>
  Object.assign(hash, { _options: options, [HASHER]: hasher, [IS_FINISHED]: false });

/** @type {(hash: any) => Hasher} */
function unfinished(hash) {
  if (hash[IS_FINISHED]) throw errors().nodeError(Error, 'ERR_CRYPTO_HASH_FINALIZED', 'Digest already called');
  return hash[HASHER];
}

/** @type {any} */
const Hash = /** @this {any} */ function Hash(/** @type {any} */ algorithm, /** @type {unknown} */ options) {
  validateString(algorithm, 'algorithm');
  const hasher = native.makeHasher(findAlgorithm(algorithm, 'Digest method not supported'), undefined);
  const self = this instanceof Hash ? this : Object.create(Hash.prototype);
  return setUp(self, withOutputLength(hasher, options), options);
};

/** @type {any} */
const Hmac = /** @this {any} */ function Hmac(/** @type {any} */ algorithm, /** @type {unknown} */ key,
  /** @type {any} */ options) {
  validateString(algorithm, 'hmac');
  const secret = toBytes(key, 'key', { encoding: options?.encoding, alsoExpected: ['KeyObject', 'CryptoKey'] });
  const self = this instanceof Hmac ? this : Object.create(Hmac.prototype);
  return setUp(self, native.makeHasher(findAlgorithm(algorithm), secret), options);
};

const common = {
  /** @type {(this: any, data: unknown, encoding?: string) => any} */
  update(data, encoding) {
    unfinished(this).update(dataBytes(data, 'data', encoding));
    return this;
  },

  /** @type {(this: any, chunk: unknown, encoding: string, done: () => void) => void} */
  _transform(chunk, encoding, done) {
    this[HASHER].update(dataBytes(chunk, 'chunk', encoding));
    done();
  },

  /** @type {(this: any, done: () => void) => void} */
  _flush(done) {
    this.push(present(this[HASHER].digest()));
    done();
  },
};

inherit(Hash, Transform, {
  ...common,

  /** @param {unknown} [options] */
  copy(options) {
    return setUp(Object.create(Hash.prototype), withOutputLength(unfinished(this).copy(), options), options);
  },

  /** @param {string} [encoding] */
  digest(encoding) {
    const digest = unfinished(this).digest();
    this[IS_FINISHED] = true;
    return present(digest, encoding);
  },
});

inherit(Hmac, Transform, {
  ...common,

  /** @param {string} [encoding] */
  digest(encoding) {
    const digest = this[IS_FINISHED] ? new ArrayBuffer(0) : this[HASHER].digest();
    this[IS_FINISHED] = true;
    return present(digest, encoding);
  },
});

// Few hashes are used as streams, so one becomes a stream only when its state is first asked for.
for (const { prototype } of [Hash, Hmac]) {
  for (const name of ['_readableState', '_writableState']) {
    Object.defineProperty(prototype, name, {
      get() {
        if (!(HASHER in this)) return undefined;
        for (const state of ['_readableState', '_writableState']) this[state] = undefined;
        Transform.call(this, this._options);
        this._writableState.decodeStrings = false;
        return this[name];
      },
      set(value) {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      },
      configurable: true,
    });
  }
}

/** @type {(algorithm: string, input: unknown, options?: any) => any} `options` may be just the encoding. */
function hash(algorithm, input, options = {}) {
  validateString(algorithm, 'algorithm');
  const bytes = dataBytes(input, 'input');
  if (typeof options === 'string') options = { outputEncoding: options };
  validateObject(options, 'options');
  const encoding = options.outputEncoding ?? 'hex';
  validateString(encoding, 'outputEncoding');
  if (!findCodec(encoding) && encoding.toLowerCase() !== 'buffer') {
    throw errors().invalidArgValue('outputEncoding', encoding);
  }
  const name = findAlgorithm(algorithm, `Digest method ${algorithm} is not supported`);
  const hasher = withOutputLength(native.makeHasher(name, undefined), options);
  hasher.update(bytes);
  return present(hasher.digest(), encoding);
}

module.exports = { Hash, Hmac, hash };
