// The console of a page or a worker.

const { noteOutput } = require('native:browser');
const realm = require('native:realm');
const { createConsole } = require('../shared/console/methods');

/** @param {1 | 2} fd */
function output(fd) {
  /** @param {string} text */
  function write(text) {
    realm.write(fd, text);
    noteOutput();
  }
  return { write, warn: (/** @type {string} */ message) => write(`${message}\n`), canClear: () => false };
}

module.exports = createConsole({}, output(1), output(2));
