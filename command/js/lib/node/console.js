// The global console. The methods that scripts seldom call load on first use.

/** @import { Output } from '../shared/console/methods' */

const { isTerminal } = require('native:realm');
const { createConsole } = require('../shared/console/methods');
const { defineLazy } = require('../shared/lazy');
const { print } = require('./internal/output');

/** @type {(write: (text: string) => void, options: object | undefined, isOnTerminal: boolean) => Output} */
const makeOutput = (write, options, isOnTerminal) => ({
  write,
  options,
  canClear: () => isOnTerminal && require('./process').env.TERM !== 'dumb',
  warn: (message) => require('./process').emitWarning(message),
});

/** @param {1 | 2} fd */
function standardOutput(fd) {
  const isOnTerminal = isTerminal(fd);
  const wantsColors = isOnTerminal && require('./internal/util/style-text').terminalHasColors();
  return makeOutput((text) => print(fd, text), wantsColors ? { colors: true } : undefined, isOnTerminal);
}

module.exports = createConsole({}, standardOutput(1), standardOutput(2));
defineLazy(module.exports, {
  Console: () => require('./internal/console-class').makeConsoleClass(module.exports, makeOutput),
});
defineLazy(module.exports, {
  _stdout: () => require('./process').stdout,
  _stderr: () => require('./process').stderr,
}, false);
require('../shared/unsupported').declareMissing(module.exports, 'console', 'context createTask');
