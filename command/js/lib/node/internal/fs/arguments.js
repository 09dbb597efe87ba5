// Checks the arguments of file calls, and turns them into what a request holds.

const { decodeUtf8, encodeUtf8 } = require('native:bytes');
const { validateAbortSignal, validateInteger } = require('../../../shared/validate');
const { O_APPEND, O_CREAT, O_EXCL, O_RDONLY, O_RDWR, O_SYNC, O_TRUNC, O_WRONLY } = { ...require('./constants') };

const errors = () => require('../../../shared/errors');
/** @type {() => any} */
const buffers = () => require('../../buffer').Buffer;

/**
 * Most scripts use no other encoding, and so need not load Buffer.
 * @param {unknown} encoding
 */
const isUtf8 = (encoding) => encoding === 'utf8' || encoding === 'utf-8';

const INT32_MAX = 2 ** 31 - 1;
const VIEWS = ['Buffer', 'TypedArray', 'DataView'];

/** @type {WeakSet<object>} Every FileHandle. Some calls accept one in place of a path. */
const fileHandles = new WeakSet();

/** @type {(path: any, name?: string) => string | Uint8Array} */
function toPath(path, name = 'path') {
  if (path?.href && path.protocol && path.auth === undefined && path.path === undefined) path = pathOfUrl(path);
  const isText = typeof path === 'string';
  if (!isText && !(path instanceof Uint8Array)) throw errors().invalidArgType(name, ['string', 'Buffer', 'URL'], path);
  if (isText ? path.includes('\0') : path.includes(0)) {
    throw errors().invalidArgValue(name, path, 'must be a string, Uint8Array, or URL without null bytes');
  }
  return path;
}

/** @param {{ protocol: string, hostname: string, pathname: string }} url */
function pathOfUrl({ protocol, hostname, pathname }) {
  /** @type {(code: string, message: string) => Error} */
  const wrong = (code, message) => errors().nodeError(TypeError, code, message);
  if (protocol !== 'file:') throw wrong('ERR_INVALID_URL_SCHEME', 'The URL must be of scheme file');
  if (hostname) {
    const process = require('../../process');
    throw wrong('ERR_INVALID_FILE_URL_HOST', `File URL host must be "localhost" or empty on ${process.platform}`);
  }
  if (/%2f/i.test(pathname)) {
    throw wrong('ERR_INVALID_FILE_URL_PATH', 'File URL path must not include encoded / characters');
  }
  return decodeURIComponent(pathname);
}

/** @type {(path: string | Uint8Array) => string} */
const textOf = (path) => (typeof path === 'string' ? path : decode(path, 'utf8'));

/** @type {(value: any, name: string, min?: number, max?: number) => number} */
function toInteger(value, name, min, max) {
  validateInteger(value, name, min, max);
  return value;
}

/** @param {unknown} fd */
const toDescriptor = (fd) => toInteger(fd, 'fd', 0, INT32_MAX);

/** @type {(uid: unknown, gid: unknown) => { uid: number, gid: number }} */
const toOwner = (uid, gid) =>
  ({ uid: toInteger(uid, 'uid', -1, 2 ** 32 - 1), gid: toInteger(gid, 'gid', -1, 2 ** 32 - 1) });

/** @type {(mode: any, fallback?: number) => number} */
function toMode(mode, fallback) {
  if (typeof mode !== 'string') return toInteger(mode ?? fallback ?? mode, 'mode', 0, 2 ** 32 - 1);
  if (/^[0-7]+$/.test(mode)) return toMode(parseInt(mode, 8));
  throw errors().invalidArgValue('mode', mode, 'must be a 32-bit unsigned integer or an octal string');
}

/**
 * Checks the three-bit mode of `access` and `copyFile`.
 * @param {any} mode
 */
function toModeBits(mode) {
  mode ??= 0;
  /** @type {(Class: ErrorConstructor, code: string, message: string) => Error} */
  const wrong = (Class, code, message) => Object.assign(new Class(message), { code });
  if (typeof mode !== 'number') throw wrong(TypeError, 'ERR_INVALID_ARG_TYPE', 'mode must be int32 or null/undefined');
  if (!(mode > -1 && mode < 8)) throw wrong(RangeError, 'ERR_OUT_OF_RANGE', 'mode is out of range: >= 0 && <= 7');
  return Math.trunc(mode);
}

/** @param {any} flags */
function toFlags(flags) {
  if (typeof flags === 'number') return toInteger(flags, 'flags', -INT32_MAX - 1, INT32_MAX);
  flags ??= 'r';
  if (typeof flags !== 'string' || !/^(?:[rwa]|[ra]s|s[ra]|[wa]x|x[wa])\+?$/.test(flags)) {
    throw errors().invalidArgValue('flags', flags);
  }
  /** @type {Record<string, number>} */
  const bits = { r: 0, w: O_CREAT | O_TRUNC, a: O_CREAT | O_APPEND, s: O_SYNC, x: O_EXCL, '+': 0 };
  const access = flags.includes('+') ? O_RDWR : flags.includes('r') ? O_RDONLY : O_WRONLY;
  return [...flags].reduce((all, letter) => all | bits[letter], access);
}

/**
 * Accepts an options object, or the name of an encoding.
 * @type {(options: any) => Record<string, any>}
 */
function toOptions(options) {
  if (options === undefined || options === null || typeof options === 'function') return {};
  if (typeof options === 'string') options = { encoding: options };
  if (typeof options !== 'object') throw errors().invalidArgType('options', ['string', 'Object'], options);
  const { encoding, signal } = options;
  if (encoding && encoding !== 'buffer' && !isUtf8(encoding) && !buffers().isEncoding(encoding)) {
    throw errors().invalidArgValue('encoding', encoding, 'is invalid encoding');
  }
  validateAbortSignal(signal, 'options.signal');
  return options;
}

/** @type {(time: any, name?: string) => number} */
function toSeconds(time, name = 'time') {
  if (typeof time === 'string' && !Number.isNaN(Number(time))) return Number(time);
  if (Number.isFinite(time)) return time < 0 ? Date.now() / 1000 : time;
  if (time instanceof Date) return time.getTime() / 1000;
  throw errors().invalidArgType(name, ['Date', 'Time in seconds'], time);
}

/**
 * Returns a byte view of the same memory.
 * @type {(view: any, name: string, expected?: string[]) => Uint8Array}
 */
function toBytes(view, name, expected = VIEWS) {
  if (!ArrayBuffer.isView(view)) throw errors().invalidArgType(name, expected, view);
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/** @type {(data: unknown, name: string, encoding?: string) => Uint8Array} */
function encode(data, name, encoding) {
  if (typeof data !== 'string') return toBytes(data, name, ['string', ...VIEWS]);
  return !encoding || isUtf8(encoding) ? new Uint8Array(encodeUtf8(data)) : buffers().from(data, encoding);
}

/**
 * Returns text, or a Buffer if there is no encoding.
 * @type {(bytes: Uint8Array, encoding?: string) => any}
 */
function decode(bytes, encoding) {
  if (isUtf8(encoding)) return decodeUtf8(bytes);
  const buffer = buffers().from(bytes.buffer, bytes.byteOffset, bytes.length);
  return encoding && encoding !== 'buffer' ? buffer.toString(encoding) : buffer;
}

/** @param {any} signal */
function throwIfAborted(signal) {
  if (signal?.aborted) throw errors().abortedBy(signal);
}

module.exports = {
  decode, encode, fileHandles, textOf, throwIfAborted, toBytes, toDescriptor, toFlags, toInteger, toMode, toModeBits,
  toOptions, toOwner, toPath, toSeconds,
};
