// Serialises a worker's uncaught exception for the parent. Unlike a plain clone, it keeps its name and properties.

const { deserialize } = require('../../../web/clone/deserialize');
const { serialize } = require('../../../web/clone/serialize');

/** @type {(error: any, name: string) => [name: string, value: unknown, enumerable: boolean][]} */
function propertyIfCloneable(error, name) {
  try {
    const value = deserialize(serialize(error[name]).data);
    return [[name, value, Object.prototype.propertyIsEnumerable.call(error, name)]];
  } catch {
    return [];
  }
}

/** @param {unknown} thrown */
exports.packThrown = (thrown) => {
  try {
    if (!(thrown instanceof Error)) return serialize([thrown, []]).data;
    const names = new Set(['name', 'message', 'stack', ...Object.getOwnPropertyNames(thrown)]);
    const Class = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError]
      .find((known) => thrown instanceof known) ?? Error;
    if (thrown.name === Class.name && !Object.hasOwn(thrown, 'name')) names.delete('name');
    return serialize([new Class(), [...names].flatMap((name) => propertyIfCloneable(thrown, name))]).data;
  } catch {
    return serialize([require('../../../shared/inspect').inspect(thrown), []]).data;
  }
};

/** @param {unknown} data */
exports.unpackThrown = (data) => {
  const [thrown, properties] = deserialize(data);
  for (const [name, value, enumerable] of properties) {
    Object.defineProperty(thrown, name, { value, enumerable, writable: true, configurable: true });
  }
  return thrown;
};
