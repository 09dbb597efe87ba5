// The argument checks that every `postMessage` shares.

const { isObject } = require('../../web/clone/marks');

/** @type {(owner: string, problem: string) => TypeError} */
const badCall = (owner, problem) => new TypeError(`Failed to execute 'postMessage' on '${owner}': ${problem}`);

/** @type {(owner: string, count: number) => void} */
function requireMessage(owner, count) {
  if (count === 0) throw badCall(owner, '1 argument required, but only 0 present.');
}

/** @type {(owner: string, list: any) => object[] | undefined} */
function toTransferList(owner, list) {
  if (list === undefined) return undefined;
  if (!isObject(list) || !(Symbol.iterator in list)) {
    throw badCall(owner, 'The provided value cannot be converted to a sequence.');
  }
  return Array.from(/** @type {Iterable<unknown>} */ (list), (item) => {
    if (!isObject(item)) throw badCall(owner, "Failed to convert value to 'object'.");
    return item;
  });
}

/**
 * `options` is a list, or an object with one in `transfer`.
 * @type {(owner: string, options: any) => object[] | undefined}
 */
function transferListOf(owner, options) {
  if (options === undefined || options === null) return undefined;
  if (!isObject(options)) throw badCall(owner, 'Overload resolution failed.');
  return toTransferList(owner, Symbol.iterator in options ? options : /** @type {any} */ (options).transfer);
}

module.exports = { requireMessage, toTransferList, transferListOf };
