// structuredClone. Ports and workers use the two halves of it, in clone/.

const { deserialize } = require('./clone/deserialize');
const { isObject, ports } = require('./clone/marks');
const { serialize } = require('./clone/serialize');

/** @type {(code: string, message: string) => Error} */
const typeError = (code, message) => Object.assign(new TypeError(message), { code });

/** @param {string} problem */
const badOptions = (problem) => typeError('ERR_INVALID_ARG_TYPE', `Failed to execute 'structuredClone': ${problem}`);

/** @param {any} options */
function transferListOf(options) {
  if (options === undefined || options === null) return undefined;
  if (!isObject(options)) throw badOptions('Options cannot be converted to a dictionary');
  const { transfer } = /** @type {any} */ (options);
  if (transfer === undefined) return undefined;
  if (!isObject(transfer) || !(Symbol.iterator in transfer)) {
    throw badOptions('transfer in Options cannot be converted to sequence.');
  }
  return Array.from(/** @type {Iterable<unknown>} */ (transfer), (item, index) => {
    if (!isObject(item)) throw badOptions(`transfer in Options[${index}] is not an object.`);
    return item;
  });
}

/**
 * @param {unknown} value
 * @param {{ transfer?: Iterable<object> }} [options]
 */
exports.structuredClone = function structuredClone(value, options = undefined) {
  if (arguments.length === 0) {
    throw typeError('ERR_MISSING_ARGS', 'The "The value argument must be specified" argument must be specified');
  }
  const serialized = serialize(value, transferListOf(options));
  return deserialize(serialized.data, serialized.ports?.map((port) => /** @type {any} */ (ports.get(port)).move()));
};
