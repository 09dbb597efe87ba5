// The data and the names of algorithms that `crypto` takes.

const native = require('native:crypto');
const { bytesOf, codecFor } = require('../../../shared/codecs');

const errors = () => require('../../../shared/errors');

const VIEWS = ['Buffer', 'TypedArray', 'DataView'];

/**
 * @param {unknown} value Text, an ArrayBuffer or a view of one.
 * @param {string} name
 * @param {{ encoding?: string, alsoExpected?: string[] }} [options]
 * @returns {Uint8Array}
 */
function toBytes(value, name, { encoding, alsoExpected = [] } = {}) {
  if (typeof value === 'string') return new Uint8Array(codecFor(encoding).encode(value));
  const bytes = bytesOf(value);
  if (!bytes) throw errors().invalidArgType(name, ['string', 'ArrayBuffer', ...VIEWS, ...alsoExpected], value);
  return bytes;
}

/** @type {Record<string, string>} OpenSSL's other names for each algorithm. */
const ALIASES = {
  md5: 'RSA-MD5 md5WithRSAEncryption ssl3-md5',
  ripemd160: 'RSA-RIPEMD160 ripemd ripemd-160 ripemd160WithRSA rmd160',
  sha1: 'RSA-SHA1 RSA-SHA1-2 sha-1 sha1WithRSAEncryption ssl3-sha1',
};
for (const size of ['224', '256', '384', '512', '512/224', '512/256']) {
  const name = `sha${size.replace('/', '-')}`;
  ALIASES[name] = `RSA-SHA${size} sha-${size} sha2-${size} ${name}WithRSAEncryption`;
}
for (const size of [224, 256, 384, 512]) {
  ALIASES[`sha3-${size}`] = `RSA-SHA3-${size} id-rsassa-pkcs1-v1_5-with-sha3-${size}`;
}

/** @param {string} algorithm */
const namesOf = (algorithm) => [algorithm, ...ALIASES[algorithm].split(' ')];
const getHashes = () => native.algorithms.flatMap(namesOf).sort();

const BY_NAME = new Map(native.algorithms.flatMap((it) => namesOf(it).map((name) => [name.toLowerCase(), it])));
const ONLY_IN_NODE = /^(blake2[bs]-?\d|keccak-|shake-?\d|(rsa-)?sm3|md5-sha1$|sha(2?-256\/|256-)192$)/i;

/**
 * @param {string} name
 * @param {string} [complaint] The message of a plain error for an unknown name, in place of the one with a code.
 * @returns {string} The binding's name for it.
 */
function findAlgorithm(name, complaint) {
  const found = BY_NAME.get(name.toLowerCase());
  if (found) return found;
  if (ONLY_IN_NODE.test(name)) throw require('../../../shared/unsupported').unsupported(`the hash ${name}`);
  if (complaint) throw new Error(complaint);
  throw errors().nodeError(TypeError, 'ERR_CRYPTO_INVALID_DIGEST', `Invalid digest: ${name}`);
}

module.exports = { VIEWS, findAlgorithm, getHashes, toBytes };
