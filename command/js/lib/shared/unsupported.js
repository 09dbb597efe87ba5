// What Node has and phaseloop does not fails by name.

/**
 * This runs at every start, and splitting by a pattern would be a tenth of that.
 * @param {string} text
 */
const words = (text) => text.replaceAll('\n', ' ').split(' ').filter(Boolean);

/** @param {string} what */
function unsupported(what) {
  const error = new Error(`phaseloop does not have ${what}`);
  return Object.assign(error, { code: 'ERR_PHASELOOP_UNSUPPORTED' });
}

/**
 * Gives `target` functions that throw when called or constructed.
 * @param {object} target
 * @param {string} owner How a script would write the target, such as `fs`; empty for the global object.
 * @param {string} names Separated by white space.
 */
function declareMissing(target, owner, names) {
  for (const name of words(names)) {
    const value = function () {
      throw unsupported(owner ? `${owner}.${name}` : name);
    };
    Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
}

/**
 * The same for what is not a function: reading it throws.
 * @type {typeof declareMissing}
 */
function declareMissingValues(target, owner, names) {
  for (const name of words(names)) {
    const get = () => {
      throw unsupported(`${owner}.${name}`);
    };
    Object.defineProperty(target, name, { get, configurable: true });
  }
}

module.exports = { unsupported, declareMissing, declareMissingValues };
