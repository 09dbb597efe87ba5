// The classes of the standard streams when they are terminals.

const native = require('native:process');
const { declareMissing, unsupported } = require('../../../shared/unsupported');
const { validateInteger } = require('../../../shared/validate');
const cursor = require('../readline/cursor');
const { inherit } = require('../streams/base');
const { Readable } = require('../streams/readable');
const { Writable } = require('../streams/writable');

/** @typedef {Record<string, string | undefined>} Environment */

function ReadStream() {
  throw unsupported('new tty.ReadStream');
}
inherit(ReadStream, Readable, { isTTY: true, isRaw: false });
declareMissing(ReadStream.prototype, 'tty.ReadStream.prototype', 'setRawMode');

/** @param {Environment} env Returns the bits of colour that the terminal is likely to have. */
function colorDepth(env) {
  const { FORCE_COLOR, NO_COLOR, NODE_DISABLE_COLORS, TERM = '', COLORTERM, TMUX } = env;
  if (FORCE_COLOR !== undefined) return { '': 4, 1: 4, true: 4, 2: 8, 3: 24 }[FORCE_COLOR] ?? 1;
  if (NO_COLOR || NODE_DISABLE_COLORS || TERM === 'dumb') return 1;
  if (TMUX || COLORTERM === 'truecolor' || COLORTERM === '24bit' || /truecolor|^xterm-kitty$/.test(TERM)) return 24;
  if (TERM.startsWith('xterm-256')) return 8;
  return COLORTERM || /ansi|color|linux|direct|^(rxvt|screen|xterm|vt100|vt220)/i.test(TERM) ? 4 : 1;
}

function WriteStream() {
  throw unsupported('new tty.WriteStream');
}
inherit(WriteStream, Writable, {
  isTTY: true,
  getColorDepth: (/** @type {Environment} */ env = /** @type {any} */ (globalThis).process.env) => colorDepth(env),

  /** @type {(count?: any, env?: Environment) => boolean} */
  hasColors(count, env) {
    if (env === undefined && (count === undefined || (typeof count === 'object' && count))) [count, env] = [16, count];
    validateInteger(count, 'count', 2);
    return count <= 2 ** WriteStream.prototype.getColorDepth(env);
  },

  getWindowSize() {
    return [this.columns, this.rows];
  },
});
for (const [name, action] of Object.entries(cursor)) {
  WriteStream.prototype[name] = function (/** @type {unknown[]} */ ...args) {
    return action(this, ...args);
  };
}

/** @param {any} stream Standard output or error. */
function makeTerminal(stream) {
  const [columns, rows] = native.windowSize(stream.fd) ?? [];
  Object.assign(Object.setPrototypeOf(stream, WriteStream.prototype), { columns, rows });
}

module.exports = { ReadStream, WriteStream, makeTerminal };
