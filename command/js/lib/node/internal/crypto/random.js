// Random bytes, integers and UUIDs. The binding seeds them in a simulated run.

const native = require('native:crypto');
const { bytesOf, codecFor } = require('../../../shared/codecs');
const { validateBoolean, validateFunction, validateNumber, validateObject } = require('../../../shared/validate');
const { callerOf } = require('../pool-caller');
const { nextTick } = require('../ticks');

const errors = () => require('../../../shared/errors');

const MAX_SIZE = 2 ** 31 - 1;

const failure = () => new Error('The system gave no random bytes');

/** @param {number} length */
function draw(length) {
  const bytes = native.perform({ call: 'random', length });
  if (!bytes) throw failure();
  return new Uint8Array(bytes);
}

/** @type {(name: string, target: Uint8Array, result: unknown, callback: Function) => void} */
function fillOnPool(name, target, result, callback) {
  validateFunction(callback, 'callback');
  // Node calls back at once if there is nothing to fill.
  if (target.length === 0) return void callback(null, result);
  native.start({ call: 'random', length: target.length }, callerOf('crypto', name), (bytes) => {
    if (!bytes) return void callback(failure());
    // The target is empty if its memory has been transferred meanwhile.
    if (target.length > 0) target.set(new Uint8Array(bytes));
    callback(null, result);
  });
}

/** @type {(count: number, name: string, unit: number, max: number) => number} */
function inBytes(count, name, unit, max) {
  validateNumber(count, name);
  const bytes = count * unit;
  if (!(bytes >= 0 && bytes <= max)) throw errors().outOfRange(name, `>= 0 && <= ${max}`, bytes);
  return Math.trunc(bytes);
}

/** @type {(buffer: any, offset?: number, size?: number) => Uint8Array} Both numbers count elements. */
function partOf(buffer, offset = 0, size = undefined) {
  const bytes = bytesOf(buffer);
  if (!bytes) throw errors().invalidArgType('buf', ['ArrayBuffer', 'ArrayBufferView'], buffer);
  const unit = buffer.BYTES_PER_ELEMENT ?? 1;
  const start = inBytes(offset, 'offset', unit, Math.min(bytes.length, MAX_SIZE));
  const end = size === undefined ? bytes.length : start + inBytes(size, 'size', unit, MAX_SIZE);
  if (end > bytes.length) throw errors().outOfRange('size + offset', `<= ${bytes.length}`, end);
  return bytes.subarray(start, end);
}

/** @type {(buffer: any, offset?: number, size?: number) => any} */
function randomFillSync(buffer, offset, size) {
  const target = partOf(buffer, offset, size);
  target.set(draw(target.length));
  return buffer;
}

/** @type {(buffer: any, offset: any, size?: any, callback?: any) => void} */
function randomFill(buffer, offset, size, callback) {
  if (typeof offset === 'function') [offset, size, callback] = [0, undefined, offset];
  else if (typeof size === 'function') [size, callback] = [undefined, size];
  fillOnPool('randomFill', partOf(buffer, offset, size), buffer, callback);
}

/** @type {(size: number, callback?: Function) => any} */
function randomBytes(size, callback) {
  const buffer = require('../../buffer').Buffer.alloc(inBytes(size, 'size', 1, MAX_SIZE));
  return callback === undefined ? randomFillSync(buffer) : fillOnPool('randomBytes', buffer, buffer, callback);
}

// Node takes integers from a stock of this size. An asynchronous call needs a pool job only if the stock is empty,
// and otherwise calls back in a tick.
const STOCK_SIZE = 1024;
const INTEGER_BYTES = 6;
const INTEGER_LIMIT = 2 ** 48 - 1;
let stock = new Uint8Array();
/** @type {(() => void)[]} The calls that wait for the job that refills the stock. */
const waiting = [];

/** @type {(range: number) => number | undefined} Gives undefined if the stock runs out. */
function takeBelow(range) {
  while (stock.length > 0) {
    const value = stock.subarray(0, INTEGER_BYTES).reduce((sum, byte) => sum * 256 + byte, 0);
    stock = stock.subarray(INTEGER_BYTES);
    // The values above the last multiple of the range would favour the low results.
    if (value < INTEGER_LIMIT - (INTEGER_LIMIT % range)) return value % range;
  }
  return undefined;
}

/** @type {(min: number, range: number, callback: any) => void} */
function deliverInteger(min, range, callback) {
  const value = takeBelow(range);
  if (value !== undefined) return nextTick(callback, undefined, min + value);
  if (waiting.push(() => deliverInteger(min, range, callback)) > 1) return;
  const fresh = new Uint8Array(STOCK_SIZE * INTEGER_BYTES);
  fillOnPool('randomInt', fresh, fresh, (/** @type {unknown} */ error) => {
    if (error) throw error;
    stock = fresh;
    for (const retry of waiting.splice(0)) retry();
  });
}

/** @type {(min: any, max?: any, callback?: Function) => number | void} */
function randomInt(min, max, callback) {
  const hasMin = max !== undefined && typeof max !== 'function';
  if (!hasMin) [min, max, callback] = [0, min, max];
  if (callback !== undefined) validateFunction(callback, 'callback');
  if (!Number.isSafeInteger(min)) throw errors().invalidArgType('min', 'a safe integer', min);
  if (!Number.isSafeInteger(max)) throw errors().invalidArgType('max', 'a safe integer', max);
  if (max <= min) throw errors().outOfRange('max', `greater than the value of "min" (${min})`, max);
  const range = max - min;
  if (range > INTEGER_LIMIT) throw errors().outOfRange(hasMin ? 'max - min' : 'max', `<= ${INTEGER_LIMIT}`, range);
  if (callback) return deliverInteger(min, range, callback);
  for (;;) {
    const value = takeBelow(range);
    if (value !== undefined) return min + value;
    stock = draw(STOCK_SIZE * INTEGER_BYTES);
  }
}

/** @type {(version: number, options: any, start?: string) => string} `start` replaces the first digits. */
function makeUuid(version, options, start = '') {
  if (options !== undefined) validateObject(options, 'options');
  if (options?.disableEntropyCache !== undefined) {
    validateBoolean(options.disableEntropyCache, 'options.disableEntropyCache');
  }
  const bytes = draw(16);
  bytes[6] = (version << 4) | (bytes[6] & 0x0f);
  bytes[8] = 0x80 | (bytes[8] & 0x3f);
  const hex = start + codecFor('hex').decode(bytes).slice(start.length);
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}

/** @param {unknown} [options] */
const randomUUID = (options) => makeUuid(4, options);
/** @param {unknown} [options] */
const randomUUIDv7 = (options) => makeUuid(7, options, Date.now().toString(16).padStart(12, '0'));

/** @param {any} array */
function getRandomValues(array) {
  const { DOMException } = /** @type {any} */ (globalThis);
  if (!ArrayBuffer.isView(array) || !/Int|Uint/.test(Reflect.get(array, Symbol.toStringTag))) {
    throw new DOMException('The data argument must be an integer-type TypedArray', 'TypeMismatchError');
  }
  if (array.byteLength > 65536) {
    throw new DOMException('The requested length exceeds 65,536 bytes', 'QuotaExceededError');
  }
  return randomFillSync(array);
}

module.exports = { getRandomValues, randomBytes, randomFill, randomFillSync, randomInt, randomUUID, randomUUIDv7 };
