// Keys from passwords: pbkdf2 and scrypt. An asynchronous call is one pool job.

const native = require('native:crypto');
const { validateFunction, validateInteger, validateString } = require('../../../shared/validate');
const { Buffer } = require('../../buffer');
const { callerOf } = require('../pool-caller');
const { findAlgorithm, toBytes } = require('./arguments');

const errors = () => require('../../../shared/errors');

/** @typedef {import('native:crypto').Request} Request */

const INT32_MAX = 2 ** 31 - 1;

const failure = () => new Error('Deriving bits failed');

/** @param {Request} request */
function deriveNow(request) {
  const key = native.perform(request);
  if (!key) throw failure();
  return Buffer.from(key);
}

/** @type {(request: Request, callback: any) => void} */
function deriveOnPool(request, callback) {
  validateFunction(callback, 'callback');
  native.start(request, callerOf('crypto', request.call), (key) => {
    if (key) callback(null, Buffer.from(key));
    else callback(failure());
  });
}

/** @type {(password: unknown, salt: unknown, iterations: number, length: number, digest: any) => Request} */
function pbkdf2Request(password, salt, iterations, length, digest) {
  validateString(digest, 'digest');
  const inputs = { password: toBytes(password, 'password'), salt: toBytes(salt, 'salt') };
  validateInteger(iterations, 'iterations', 1, INT32_MAX);
  validateInteger(length, 'keylen', 0, INT32_MAX);
  return { call: 'pbkdf2', ...inputs, iterations, length, algorithm: findAlgorithm(digest) };
}

/** @type {(options: any, name: string, alias: string) => number | undefined} */
function readCost(options, name, alias) {
  const given = [name, alias].filter((key) => options[key] !== undefined);
  if (given.length > 1) {
    const message = `Option "${name}" cannot be used in combination with option "${alias}"`;
    throw errors().nodeError(TypeError, 'ERR_INCOMPATIBLE_OPTION_PAIR', message);
  }
  if (given.length === 0) return undefined;
  validateInteger(options[given[0]], given[0], 0, 2 ** 32 - 1);
  return options[given[0]];
}

/** @type {(password: unknown, salt: unknown, length: number, options: any) => Request} */
function scryptRequest(password, salt, length, options) {
  const inputs = { password: toBytes(password, 'password'), salt: toBytes(salt, 'salt') };
  validateInteger(length, 'keylen', 0, INT32_MAX);
  options ??= {};
  // As in Node, 0 asks for the default.
  const N = readCost(options, 'N', 'cost') || 16384;
  const r = readCost(options, 'r', 'blockSize') || 8;
  const p = readCost(options, 'p', 'parallelization') || 1;
  if (options.maxmem !== undefined) validateInteger(options.maxmem, 'maxmem', 0);
  /** @param {string} detail */
  const invalid = (detail) =>
    errors().nodeError(RangeError, 'ERR_CRYPTO_INVALID_SCRYPT_PARAMS', `Invalid scrypt params${detail}`);
  if (N < 2 || (N & (N - 1)) !== 0) throw invalid('');
  if (N >= 2 ** (16 * r) || 128 * r * p > INT32_MAX || 128 * r * (N + 2 + p) > (options.maxmem || 32 * 2 ** 20)) {
    throw invalid(': error:030000AC:digital envelope routines::memory limit exceeded');
  }
  return { call: 'scrypt', ...inputs, length, costs: [N, r, p] };
}

/** @type {Record<string, (...args: any[]) => unknown>} */
module.exports = {
  pbkdf2(password, salt, iterations, keylen, digest, callback) {
    const name = typeof digest === 'function' ? undefined : digest;
    deriveOnPool(pbkdf2Request(password, salt, iterations, keylen, name), callback);
  },
  pbkdf2Sync: (password, salt, iterations, keylen, digest) =>
    deriveNow(pbkdf2Request(password, salt, iterations, keylen, digest)),
  scrypt(password, salt, keylen, options, callback) {
    if (callback === undefined) [options, callback] = [undefined, options];
    deriveOnPool(scryptRequest(password, salt, keylen, options), callback);
  },
  scryptSync: (password, salt, keylen, options) => deriveNow(scryptRequest(password, salt, keylen, options)),
};
