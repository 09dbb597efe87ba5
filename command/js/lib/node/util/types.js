// Checks of what a value is, which a changed prototype or tag cannot fool.

const { classOf } = require('native:inspect');
const { isModuleNamespaceObject } = require('../../shared/module-namespace');

/** @type {(...classes: string[]) => (value: unknown) => boolean} */
const isOneOf = (...classes) => (value) => classes.includes(classOf(value));

const TYPED_ARRAYS = [
  'Uint8', 'Uint8Clamped', 'Uint16', 'Uint32', 'Int8', 'Int16', 'Int32', 'Float16', 'Float32', 'Float64', 'BigInt64',
  'BigUint64',
].map((element) => `${element}Array`);
const BOXES = ['BigInt', 'Boolean', 'Number', 'String', 'Symbol'];
const NAMED_AS_CLASS = [
  'ArrayBuffer', 'SharedArrayBuffer', 'DataView', 'Date', 'Map', 'Set', 'WeakMap', 'WeakSet', 'Promise', 'Proxy',
  'RegExp', ...TYPED_ARRAYS,
];

/** @type {any} */
const types = {};
for (const name of NAMED_AS_CLASS) types[`is${name}`] = isOneOf(name);
for (const name of BOXES) types[`is${name}Object`] = isOneOf(name);

Object.assign(types, {
  isAnyArrayBuffer: isOneOf('ArrayBuffer', 'SharedArrayBuffer'),
  isArgumentsObject: isOneOf('Arguments'),
  isArrayBufferView: ArrayBuffer.isView,
  isAsyncFunction: isOneOf('AsyncFunction', 'AsyncGeneratorFunction'),
  isBoxedPrimitive: isOneOf(...BOXES),
  isGeneratorFunction: isOneOf('GeneratorFunction', 'AsyncGeneratorFunction'),
  isGeneratorObject: isOneOf('Generator', 'AsyncGenerator'),
  isMapIterator: isOneOf('Map Iterator'),
  isNativeError: isOneOf('Error', 'DOMException'),
  isSetIterator: isOneOf('Set Iterator'),
  isTypedArray: isOneOf(...TYPED_ARRAYS),
  isModuleNamespaceObject,
  // A script here has no way to make these three.
  isExternal: isOneOf(),
  isKeyObject: isOneOf(),
  isCryptoKey: isOneOf(),
});

module.exports = types;
