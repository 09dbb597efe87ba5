// What each kind of object looks like.

/** @import { Shape, Walk } from './types' */

const { arrayItems, bufferItems, isIndex, listed, preview, promiseItems, showPair } = require('./items');
const { showPrimitive } = require('./primitives');
const { plain } = require('./style');

/**
 * @typedef {object} Subject
 * @property {any} value
 * @property {string} kind The engine's class.
 * @property {string | null} className Null when it has no prototype.
 * @property {string} tag Empty when it would add nothing.
 * @property {Shape['keys']} keys
 * @typedef {(walk: Walk, subject: Subject) => Shape} Shaper
 */

const TypedArray = Object.getPrototypeOf(Uint8Array);

/**
 * Such as `Registry(2) [Map] `.
 * @type {(subject: Subject, fallback?: string, size?: number) => string}
 */
function label({ kind, className, tag }, fallback = kind, size) {
  const count = size === undefined ? '' : `(${size})`;
  const name = className === null ? `[${fallback}${count}: null prototype]` : className + count;
  return tag && tag !== (className ?? fallback) ? `${name} [${tag}] ` : `${name} `;
}

/** @type {(keys: Shape['keys']) => Shape['keys']} */
const afterIndices = (keys) => keys.slice(keys.findLastIndex(isIndex) + 1);

/** @param {Subject} subject */
const tagSuffix = ({ tag, className }) => (tag && tag !== className ? ` [${tag}]` : '');

/** @type {Shaper} */
function ordinary(_walk, subject) {
  const { className, tag, keys, kind, value } = subject;
  if (className === 'Object' && kind === 'Arguments') return { open: '[Arguments] {', keys };
  if (className === 'Object' && !tag) return { open: '{', keys };
  const isModule = tag === 'Module' && require('../module-namespace').isModuleNamespaceObject(value);
  return { open: `${label(subject, isModule ? 'Module' : 'Object')}{`, keys };
}

/** @type {Shaper} */
function array(walk, subject) {
  const { value, className, tag, keys } = subject;
  const open = className === 'Array' && !tag ? '[' : `${label(subject, 'Array', value.length)}[`;
  const items = value.length > 0 ? () => arrayItems(walk, value) : undefined;
  return { open, keys: afterIndices(keys), items, isList: true };
}

/** @type {Shaper} */
function typedArray(walk, subject) {
  const { value, kind, keys } = subject;
  const length = Reflect.get(TypedArray.prototype, 'length', value);
  const elements = () => (length > 0 ? listed(walk, TypedArray.prototype.values.call(value), length) : []);
  const hidden = () => [
    ...['BYTES_PER_ELEMENT', 'length', 'byteLength', 'byteOffset'].map((key) => `[${key}]: ${walk.child(value[key])}`),
    `[buffer]: ${value.buffer?.constructor.name} { [byteLength]: ${walk.child(value.buffer?.byteLength)} }`,
  ];
  const items = walk.showHidden ? () => [...elements(), ...hidden()] : length > 0 ? elements : undefined;
  return { open: `${label(subject, kind, length)}[`, keys: afterIndices(keys), items, isList: true };
}

/** @type {(Class: any, show: (walk: Walk, entry: unknown[]) => string) => Shaper} */
const collection = (Class, show) => (walk, subject) => {
  const size = Reflect.get(Class.prototype, 'size', subject.value);
  const items = () => listed(walk, Class.prototype.entries.call(subject.value), size, (entry) => show(walk, entry));
  return { open: `${label(subject, Class.name, size)}{`, keys: subject.keys, items: size > 0 ? items : undefined };
};

/** @type {(Class: any) => Shaper} */
const iterator = (Class) => (walk, { value, kind, tag, keys }) => {
  const { rest, isEntries } = preview(value, Class);
  const name = isEntries ? `${Class.name} Entries` : kind;
  const items = () => listed(walk, rest, rest.length, isEntries ? (pair) => showPair(walk, pair) : undefined);
  return { open: `${tag && tag !== kind ? `[${tag}] ` : ''}[${name}] {`, keys, items };
};

/** @type {(items?: (walk: Walk, value: any) => string[], getters?: string[]) => Shaper} */
const container = (items, getters) => (walk, subject) =>
  ({ open: `${label(subject)}{`, keys: subject.keys, items: items && (() => items(walk, subject.value)), getters });

/** @type {(Class: any) => Shaper} */
const boxed = (Class) => (walk, subject) => {
  const { value, kind, className, keys } = subject;
  const origin = className === kind ? '' : ` (${className ?? 'null prototype'})`;
  const inner = showPrimitive({ ...walk, stylize: plain }, Class.prototype.valueOf.call(value));
  const head = `[${kind}${origin}: ${inner}]${tagSuffix(subject)}`;
  return { head, style: kind.toLowerCase(), open: '{', keys: kind === 'String' ? afterIndices(keys) : keys };
};

/** @type {(text: (value: any) => string) => Shaper} */
const literal = (text) => (_walk, subject) => {
  const prefix = label(subject);
  const head = (prefix === `${subject.kind} ` ? '' : prefix) + text(subject.value);
  return { head, style: subject.kind.toLowerCase(), open: '{', keys: subject.keys };
};

/** @param {Subject} subject */
function classHead(subject) {
  const { value, className } = subject;
  const origin = className === 'Function' || className === null ? '' : ` [${className}]`;
  const parent = className === null ? '[null prototype]' : Object.getPrototypeOf(value).name;
  const name = (Object.hasOwn(value, 'name') && value.name) || '(anonymous)';
  return `[class ${String(name)}${origin}${tagSuffix(subject)}${parent ? ` extends ${parent}` : ''}]`;
}

/** The engine has other classes of function, which are native and show as plain ones. */
const FUNCTION_KINDS = ['AsyncFunction', 'GeneratorFunction', 'AsyncGeneratorFunction'];

/** @type {(walk: Walk, subject: Subject) => string} */
function functionHead(walk, subject) {
  const { value, className } = subject;
  const kind = FUNCTION_KINDS.includes(subject.kind) ? subject.kind : 'Function';
  const given = typeof value.name === 'string' ? value.name : walk.child(value.name);
  const name = given === '' ? ' (anonymous)' : `: ${given}`;
  const origin = className === kind || className === null ? '' : ` ${className}`;
  return `[${kind}${className === null ? ' (null prototype)' : ''}${name}]${origin}${tagSuffix(subject)}`;
}

/** @type {Shaper} */
function callable(walk, subject) {
  // A class's `prototype` is read-only. That covers built-in classes too, which Node shows as functions.
  const isClass = Object.getOwnPropertyDescriptor(subject.value, 'prototype')?.writable === false
    && /^class\b/.test(Function.prototype.toString.call(subject.value));
  const head = isClass ? classHead(subject) : functionHead(walk, subject);
  return { head, style: 'special', open: '{', keys: subject.keys };
}

const weak = container((walk) => [walk.stylize('<items unknown>', 'special')]);
const buffer = container(bufferItems, ['byteLength']);

/** @type {Record<string, Shaper | undefined>} */
const BY_KIND = {
  'Array': array,
  'Map': collection(Map, (walk, [key, value]) => `${walk.child(key)} => ${walk.child(value)}`),
  'Set': collection(Set, (walk, [value]) => walk.child(value)),
  'Map Iterator': iterator(Map),
  'Set Iterator': iterator(Set),
  'WeakMap': weak,
  'WeakSet': weak,
  'Promise': container(promiseItems),
  'ArrayBuffer': buffer,
  'SharedArrayBuffer': buffer,
  'DataView': container(undefined, ['byteLength', 'byteOffset', 'buffer']),
  'Date': literal((date) => {
    const time = Date.prototype.getTime.call(date);
    return Number.isNaN(time) ? 'Invalid Date' : new Date(time).toISOString();
  }),
  'RegExp': literal((pattern) => String(new RegExp(pattern))),
  'Number': boxed(Number),
  'String': boxed(String),
  'Boolean': boxed(Boolean),
  'BigInt': boxed(BigInt),
  'Symbol': boxed(Symbol),
};

/** @type {Shaper} */
function shapeOf(walk, subject) {
  const { value, kind, keys, className } = subject;
  if (typeof value === 'function') return callable(walk, subject);
  if (kind === 'Error' || value instanceof Error) {
    const named = (/** @type {string} */ fallback) => label(subject, fallback);
    return require('./error').errorShape(walk, value, keys, className, named);
  }
  return (BY_KIND[kind] ?? (ArrayBuffer.isView(value) ? typedArray : ordinary))(walk, subject);
}

module.exports = { label, shapeOf };
