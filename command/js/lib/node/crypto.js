// node:crypto: hashes, HMAC, random values, pbkdf2 and scrypt.

const native = require('native:crypto');
const { bytesOf } = require('../shared/codecs');
const { defineLazy } = require('../shared/lazy');
const { declareMissing, declareRefusing } = require('../shared/unsupported');
const random = require('./internal/crypto/random');

const errors = () => require('../shared/errors');
const hashes = () => require('./internal/crypto/hashes');
const derive = () => require('./internal/crypto/derive');
const webcrypto = () => require('./internal/crypto/webcrypto').webcrypto;

/** @type {(value: unknown, name: string) => Uint8Array} */
function comparedBytes(value, name) {
  const bytes = bytesOf(value);
  if (bytes) return bytes;
  const message = `The "${name}" argument must be an instance of ArrayBuffer, Buffer, TypedArray, or DataView.`;
  throw errors().nodeError(TypeError, 'ERR_INVALID_ARG_TYPE', message);
}

/** @type {(buf1: unknown, buf2: unknown) => boolean} */
function timingSafeEqual(buf1, buf2) {
  const [a, b] = [comparedBytes(buf1, 'buf1'), comparedBytes(buf2, 'buf2')];
  if (a.length === b.length) return native.areEqual(a, b);
  const message = 'Input buffers must have the same byte length';
  throw errors().nodeError(RangeError, 'ERR_CRYPTO_TIMING_SAFE_EQUAL_LENGTH', message);
}

module.exports = {
  ...random,
  timingSafeEqual,
  /** @type {(algorithm: string, options?: object) => object} */
  createHash: (algorithm, options) => hashes().Hash(algorithm, options),
  /** @type {(algorithm: string, key: unknown, options?: object) => object} */
  createHmac: (algorithm, key, options) => hashes().Hmac(algorithm, key, options),
  getHashes: () => require('./internal/crypto/arguments').getHashes(),
  // A package that asks what there is learns the truth, and can fall back.
  getCiphers: () => [],
  getCurves: () => [],
  getFips: () => 0,
};

defineLazy(module.exports, {
  Hash: () => hashes().Hash,
  Hmac: () => hashes().Hmac,
  hash: () => hashes().hash,
  pbkdf2: () => derive().pbkdf2,
  pbkdf2Sync: () => derive().pbkdf2Sync,
  scrypt: () => derive().scrypt,
  scryptSync: () => derive().scryptSync,
  constants: () => require('./internal/crypto/constants'),
  webcrypto,
  subtle: () => webcrypto().subtle,
});

const oldName = () => random.randomBytes;
defineLazy(module.exports, { fips: () => 0, prng: oldName, pseudoRandomBytes: oldName, rng: oldName }, false);

// Packages test their arguments with `instanceof KeyObject`.
declareRefusing(module.exports, 'crypto', 'KeyObject');
declareMissing(module.exports, 'crypto', `
  argon2 argon2Sync Certificate checkPrime checkPrimeSync Cipheriv createCipheriv createDecipheriv createDiffieHellman
  createDiffieHellmanGroup createECDH createMac createPrivateKey createPublicKey createSecretKey createSign createVerify
  decapsulate Decipheriv diffieHellman DiffieHellman DiffieHellmanGroup ECDH encapsulate generateKey generateKeyPair
  generateKeyPairSync generateKeySync generatePrime generatePrimeSync getCipherInfo getDiffieHellman getMacs hkdf
  hkdfSync parsePKCS12 privateDecrypt privateEncrypt publicDecrypt publicEncrypt secureHeapUsed setEngine
  setFips sign Sign verify Verify X509Certificate
`);
