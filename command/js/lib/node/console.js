// The global console. The methods that scripts seldom call load on first use.

const { isTerminal } = require('native:realm');
const { createConsole } = require('../shared/console/methods');
const { defineLazy } = require('../shared/lazy');
const { print } = require('./internal/output');

/** @param {1 | 2} fd */
function standardOutlet(fd) {
  const isOnTerminal = isTerminal(fd);
  const wantsColors = isOnTerminal && require('./internal/util/style-text').terminalHasColors();
  return {
    write: (/** @type {string} */ text) => print(fd, text),
    options: wantsColors ? { colors: true } : undefined,
    isTerminal: isOnTerminal,
  };
}

module.exports = createConsole({}, standardOutlet(1), standardOutlet(2));
defineLazy(module.exports, { Console: () => require('./internal/console-class').Console });
defineLazy(module.exports, {
  _stdout: () => require('./process').stdout,
  _stderr: () => require('./process').stderr,
}, false);
require('../shared/unsupported').declareMissing(module.exports, 'console', 'context createTask');
