// The global console. The methods that scripts seldom call load on first use.

/** @import { Outlet } from '../shared/console/methods' */

const { isTerminal } = require('native:realm');
const { createConsole } = require('../shared/console/methods');
const { defineLazy } = require('../shared/lazy');
const { print } = require('./internal/output');

/** @type {(write: (text: string) => void, options: object | undefined, isOnTerminal: boolean) => Outlet} */
const makeOutlet = (write, options, isOnTerminal) => ({
  write,
  options,
  canClear: () => isOnTerminal && require('./process').env.TERM !== 'dumb',
  warn: (message) => require('./process').emitWarning(message),
});

/** @param {1 | 2} fd */
function standardOutlet(fd) {
  const isOnTerminal = isTerminal(fd);
  const wantsColors = isOnTerminal && require('./internal/util/style-text').terminalHasColors();
  return makeOutlet((text) => print(fd, text), wantsColors ? { colors: true } : undefined, isOnTerminal);
}

module.exports = createConsole({}, standardOutlet(1), standardOutlet(2));
defineLazy(module.exports, {
  Console: () => require('./internal/console-class').makeConsoleClass(module.exports, makeOutlet),
});
defineLazy(module.exports, {
  _stdout: () => require('./process').stdout,
  _stderr: () => require('./process').stderr,
}, false);
require('../shared/unsupported').declareMissing(module.exports, 'console', 'context createTask');
