// Deep equality, in each of the senses that `assert` and `util` offer.

const { classOf, proxyParts } = require('native:inspect');
const { isIndex } = require('../../../shared/inspect/items');
const { ownKeys } = require('../../../shared/inspect/properties');

/**
 * `classless` is strict, except that it ignores prototypes. In `partial`, the actual value may have more than the
 * expected one.
 * @typedef {'loose' | 'strict' | 'classless' | 'partial'} Mode
 */

const { propertyIsEnumerable, toString: tagOf } = Object.prototype;

/** @type {Record<string, any>} */
const WRAPPERS = { Number, String, Boolean, BigInt, Symbol, Date };
/** Their contents cannot be read, so each is equal only to itself. */
const OPAQUE = ['WeakMap', 'WeakSet', 'Promise'];

/** @param {unknown} value */
const isObject = (value) => typeof value === 'object' && value !== null;

/** @param {any} value */
function kindOf(value) {
  const kind = classOf(value);
  if (kind === 'Proxy') return proxyParts(value) && Array.isArray(value) ? 'Array' : 'Object';
  return value instanceof Error ? 'Error' : kind;
}

/** @type {(a: object, b: object) => boolean} */
const haveSameClass = (a, b) => Object.getPrototypeOf(a) === Object.getPrototypeOf(b)
  || (a.constructor !== undefined && a.constructor === b.constructor && !Object.hasOwn(a, 'constructor'));

/** @param {any} data A buffer or a view of one. */
const bytesOf = (data) =>
  (ArrayBuffer.isView(data) ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(data));

class Comparison {
  /** @param {Mode} mode */
  constructor(mode) {
    this.mode = mode;
    this.isLoose = mode === 'loose';
    this.isPartial = mode === 'partial';
    /** The objects being compared, on each side. */
    this.open = [new Set(), new Set()];
  }

  /** @type {(a: any, b: any) => boolean} */
  equal(a, b) {
    if (Object.is(a, b)) return true;
    if (!isObject(a) || !isObject(b)) return this.isLoose && !isObject(a) && !isObject(b) && a == b;
    if (this.mode === 'strict' && !haveSameClass(a, b)) return false;
    const kind = kindOf(a);
    if (kind !== kindOf(b) || tagOf.call(a) !== tagOf.call(b) || OPAQUE.includes(kind)) return false;
    const [left, right] = this.open;
    // Cycles are equal when both close at the same step.
    if (left.has(a) || right.has(b)) return left.has(a) && right.has(b);
    left.add(a);
    right.add(b);
    const isEqual = this.contents(a, b, kind) && this.properties(a, b, kind);
    left.delete(a);
    right.delete(b);
    return isEqual;
  }

  /** @type {(actual: number, expected: number) => boolean} */
  sizes(actual, expected) {
    return this.isPartial ? actual >= expected : actual === expected;
  }

  /** @type {(a: any, b: any, kind: string) => boolean} */
  contents(a, b, kind) {
    if (kind === 'Object') return true;
    if (kind === 'Array') return this.arrays(a, b);
    if (kind === 'Map' || kind === 'Set') return this.collections(a, b, kind === 'Map');
    if (kind === 'Error') return this.errors(a, b);
    if (kind === 'RegExp') return a.source === b.source && a.flags === b.flags && a.lastIndex === b.lastIndex;
    if (kind === 'DataView' || kind.endsWith('ArrayBuffer')) return this.sequences(bytesOf(a), bytesOf(b), Object.is);
    if (ArrayBuffer.isView(a)) return this.sequences(a, b, this.isLoose ? (x, y) => x === y : Object.is);
    const unwrap = WRAPPERS[kind]?.prototype.valueOf;
    return !unwrap || Object.is(unwrap.call(a), unwrap.call(b));
  }

  /**
   * A partial match may skip items of the actual sequence.
   * @type {(a: any, b: any, same: (x: unknown, y: unknown) => boolean) => boolean}
   */
  sequences(a, b, same) {
    if (!this.sizes(a.length, b.length)) return false;
    let matched = 0;
    for (let i = 0; matched < b.length && a.length - i >= b.length - matched; i++) {
      if (same(a[i], b[matched])) matched++;
    }
    return matched === b.length;
  }

  /** @type {(a: any[], b: any[]) => boolean} */
  arrays(a, b) {
    if (!this.sizes(a.length, b.length)) return false;
    if (this.isPartial) return this.sequences(a.filter(() => true), b.filter(() => true), (x, y) => this.equal(x, y));
    // `every` skips holes. Loosely, a hole equals null.
    const isFilled = (/** @type {any[]} */ other, /** @type {unknown} */ item, /** @type {number} */ i) =>
      Object.hasOwn(other, i) || (this.isLoose && item === null);
    const { every } = Array.prototype;
    return every.call(a, (item, i) => isFilled(b, item, i) && this.equal(item, b[i]))
      && every.call(b, (item, i) => isFilled(a, item, i));
  }

  /** @type {(a: any, b: any, isMap: boolean) => boolean} */
  collections(a, b, isMap) {
    if (!this.sizes(a.size, b.size)) return false;
    const candidates = new Map(a.entries());
    const unmatched = [...b.entries()].filter(([key, value]) =>
      !(candidates.has(key) && (!isMap || this.equal(candidates.get(key), value)) && candidates.delete(key)));
    return unmatched.every(([key, value]) => {
      for (const [otherKey, otherValue] of candidates) {
        if (this.equal(otherKey, key) && (!isMap || this.equal(otherValue, value))) return candidates.delete(otherKey);
      }
      return false;
    });
  }

  /** @type {(a: any, b: any) => boolean} */
  errors(a, b) {
    const isIgnored = (/** @type {string} */ key) =>
      this.isPartial && (b[key] === undefined || (key === 'message' && b[key] === ''));
    return ['name', 'message', 'cause', 'errors'].every((key) => isIgnored(key) || this.equal(a[key], b[key]))
      && this.sizes(Number(Object.hasOwn(a, 'cause')), Number(Object.hasOwn(b, 'cause')));
  }

  /** @type {(a: any, b: any, kind: string) => boolean} */
  properties(a, b, kind) {
    const isIndexed = kind === 'Array' || (ArrayBuffer.isView(a) && kind !== 'DataView');
    const [actualKeys, expectedKeys] = [a, b].map((object) => {
      const keys = this.isLoose ? Object.keys(object) : ownKeys(object);
      // This engine makes an assigned `stack` enumerable, where V8 does not.
      if (kind === 'Error') return keys.filter((key) => key !== 'stack');
      return isIndexed ? keys.slice(keys.findLastIndex(isIndex) + 1) : keys;
    });
    return this.sizes(actualKeys.length, expectedKeys.length)
      && expectedKeys.every((key) => propertyIsEnumerable.call(a, key) && this.equal(a[key], b[key]));
  }
}

/** @type {(actual: unknown, expected: unknown, mode: Mode) => boolean} */
exports.isDeepEqual = (actual, expected, mode) => new Comparison(mode).equal(actual, expected);
