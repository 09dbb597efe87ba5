// Reads and checks the options of a zlib stream.

const { bytesOf } = require('../../../shared/codecs');
const { validateBoolean, validateNumber } = require('../../../shared/validate');
const { constants } = require('./constants');

const errors = () => require('../../../shared/errors');

/** @typedef {Pick<import('native:zlib').Settings, 'compresses' | 'format'>} Kind */

/** A larger chunk would only reserve memory that no step fills. */
const LARGEST_CHUNK = 2 ** 30;

/** @type {(value: any, name: string, range: [min: number, max: number], fallback: number) => number} */
function numberIn(value, name, [min, max], fallback) {
  if (value === undefined || Number.isNaN(value)) return fallback;
  validateNumber(value, name);
  if (!Number.isFinite(value)) throw errors().outOfRange(name, 'a finite number', value);
  if (value >= min && value <= max) return Math.trunc(value);
  throw errors().outOfRange(name, max === Infinity ? `>= ${min}` : `>= ${min} and <= ${max}`, value);
}

/** @type {Record<string, [min: number, max: number]>} */
const RANGES = {
  level: [constants.Z_MIN_LEVEL, constants.Z_MAX_LEVEL],
  memLevel: [constants.Z_MIN_MEMLEVEL, constants.Z_MAX_MEMLEVEL],
  strategy: [constants.Z_DEFAULT_STRATEGY, constants.Z_FIXED],
  flush: [constants.Z_NO_FLUSH, constants.Z_BLOCK],
  chunkSize: [constants.Z_MIN_CHUNK, Infinity],
  maxOutputLength: [1, Number.MAX_SAFE_INTEGER],
};

/** @type {(kind: Kind, options: any) => number} */
function windowBitsOf({ compresses, format }, options) {
  const isInHeader = !compresses && format !== 'raw';
  if (isInHeader && options && (options.windowBits ?? 0) === 0) return 0;
  const min = constants.Z_MIN_WINDOWBITS + Number(compresses && format === 'gzip');
  const max = constants.Z_MAX_WINDOWBITS;
  return numberIn(options?.windowBits, 'options.windowBits', [min, max], constants.Z_DEFAULT_WINDOWBITS);
}

/** @param {unknown} value */
function dictionaryOf(value) {
  const bytes = bytesOf(value);
  if (bytes || value === undefined) return bytes;
  throw errors().invalidArgType('options.dictionary', ['Buffer', 'TypedArray', 'DataView', 'ArrayBuffer'], value);
}

/**
 * @param {Kind} kind
 * @param {any} options
 */
function readOptions(kind, options) {
  /** @type {(name: string, fallback: number, range?: [number, number]) => number} */
  const read = (name, fallback, range = RANGES[name]) => numberIn(options?.[name], `options.${name}`, range, fallback);
  const { rejectGarbageAfterEnd = false } = options ?? {};
  validateBoolean(rejectGarbageAfterEnd, 'options.rejectGarbageAfterEnd');
  return {
    ...kind,
    windowBits: windowBitsOf(kind, options),
    level: read('level', constants.Z_DEFAULT_LEVEL),
    memLevel: read('memLevel', constants.Z_DEFAULT_MEMLEVEL),
    strategy: read('strategy', constants.Z_DEFAULT_STRATEGY),
    dictionary: dictionaryOf(options?.dictionary),
    chunkSize: Math.min(read('chunkSize', constants.Z_DEFAULT_CHUNK), LARGEST_CHUNK),
    flush: read('flush', constants.Z_NO_FLUSH),
    finishFlush: read('finishFlush', constants.Z_FINISH, RANGES.flush),
    maxOutputLength: read('maxOutputLength', Number.MAX_SAFE_INTEGER),
    rejectGarbageAfterEnd,
    info: Boolean(options?.info),
  };
}

module.exports = { RANGES, numberIn, readOptions };
