// Which properties of an object are shown, and how.

/** @import { Walk } from './types' */

const { escape, quote } = require('./primitives');
const { displayWidth } = require('./style');

const { propertyIsEnumerable } = Object.prototype;

const LANGUAGE_CLASSES = new Set([
  'Object', 'Function', 'Array', 'Number', 'Boolean', 'String', 'Symbol', 'Date', 'Promise', 'RegExp', 'Error',
  'AggregateError', 'EvalError', 'RangeError', 'ReferenceError', 'SyntaxError', 'TypeError', 'URIError', 'ArrayBuffer',
  'DataView', 'Map', 'BigInt', 'Set', 'WeakMap', 'WeakSet', 'WeakRef', 'Iterator', 'FinalizationRegistry', 'TypedArray',
  'Uint8Array', 'Int8Array', 'Uint16Array', 'Int16Array', 'Uint32Array', 'Int32Array', 'Float32Array', 'Float64Array',
  'Uint8ClampedArray', 'BigUint64Array', 'BigInt64Array',
]);

/** @param {object} prototype */
const isLanguagePrototype = (prototype) =>
  LANGUAGE_CLASSES.has(Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value?.name);

/** @type {(object: object, includeHidden?: boolean) => (string | symbol)[]} */
function ownKeys(object, includeHidden) {
  if (includeHidden) return Reflect.ownKeys(object);
  const symbols = Object.getOwnPropertySymbols(object).filter((key) => propertyIsEnumerable.call(object, key));
  return [...Object.keys(object), ...symbols];
}

/** @type {(walk: Walk, object: any, key: PropertyKey, property: PropertyDescriptor) => string} */
function showAccessor(walk, object, key, { get, set }) {
  const kind = [get && 'Getter', set && 'Setter'].filter(Boolean).join('/');
  const special = (/** @type {string} */ text) => walk.stylize(text, 'special');
  if (!get || (walk.getters !== true && walk.getters !== (set ? 'set' : 'get'))) return special(`[${kind}]`);
  let value;
  try {
    value = object[key];
  } catch (error) {
    return `${special(`[${kind}:`)} <Inspection threw (${walk.child(error)})>${special(']')}`;
  }
  if (typeof value === 'object' && value !== null) return `${special(`[${kind}]`)} ${walk.child(value)}`;
  return `${special(`[${kind}:`)} ${walk.child(value)}${special(']')}`;
}

/** @type {(walk: Walk, array: any, index: number) => string} */
function showElement(walk, array, index) {
  const property = Object.getOwnPropertyDescriptor(array, index) ?? {};
  return property.get || property.set ? showAccessor(walk, array, index, property) : walk.child(property.value);
}

/** @type {(walk: Walk, key: string | symbol) => string} */
function showKey(walk, key) {
  if (typeof key === 'symbol') return walk.stylize(escape(String(key)), 'symbol');
  if (key === '__proto__') return "['__proto__']";
  return /^[A-Za-z_]\w*$/.test(key) ? walk.stylize(key, 'name') : walk.stylize(quote(key), 'string');
}

/** @type {(walk: Walk, object: any, key: string | symbol, isList?: boolean, holder?: object) => string} */
function showProperty(walk, object, key, isList, holder = object) {
  const property = Object.getOwnPropertyDescriptor(holder, key) ?? { value: object[key], enumerable: false };
  const name = property.enumerable ? showKey(walk, key) : `[${showKey(walk, key)}]`;
  if (property.get || property.set) return `${name}: ${showAccessor(walk, object, key, property)}`;
  if (walk.compact !== true || isList) return `${name}: ${walk.child(property.value)}`;
  const shown = walk.child(property.value, 3);
  return `${name}:${displayWidth(shown) > walk.breakLength ? `\n${' '.repeat(walk.indent + 3)}` : ' '}${shown}`;
}

/**
 * Shows what `showHidden` adds: the properties, other than methods, of the nearest script-made prototypes.
 * @type {(walk: Walk, object: object) => string[]}
 */
function showInherited(walk, object) {
  const shown = [];
  const taken = new Set(['constructor', ...Reflect.ownKeys(object)]);
  let holder = Object.getPrototypeOf(object);
  for (let steps = 0; steps < 3 && holder && !isLanguagePrototype(holder); steps++) {
    for (const key of Reflect.ownKeys(holder)) {
      if (!taken.has(key) && typeof Object.getOwnPropertyDescriptor(holder, key)?.value !== 'function') {
        const text = showProperty(walk, object, key, false, holder);
        shown.push(walk.colors ? `\x1b[2m${text}\x1b[22m` : text);
      }
      taken.add(key);
    }
    holder = Object.getPrototypeOf(holder);
  }
  return shown;
}

module.exports = { isLanguagePrototype, ownKeys, showElement, showInherited, showProperty };
