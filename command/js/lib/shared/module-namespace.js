// Recognises the namespace object of an ES module, which the engine gives no class of its own.

const { classOf } = require('native:inspect');

/** @param {any} value */
const isModuleNamespaceObject = (value) => classOf(value) === 'Object'
  && Object.getPrototypeOf(value) === null && !Object.isExtensible(value) && value[Symbol.toStringTag] === 'Module';

module.exports = { isModuleNamespaceObject };
