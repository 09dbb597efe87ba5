// Placeholders for what Node or a browser has and phaseloop lacks. Using one throws an error that names it.

/**
 * This runs at every start, where splitting by a regular expression would take a tenth of the start-up time.
 * @param {string} text
 */
const words = (text) => text.replaceAll('\n', ' ').split(' ').filter(Boolean);

/** @param {string} what */
function unsupported(what) {
  require('native:simulation').noteLack(what);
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
 * Gives `target` properties that throw when read.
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
