// The functions that move a terminal's cursor and clear its lines.

const { invalidArgValue, nodeError } = require('../../../shared/errors');
const { validateFunction } = require('../../../shared/validate');
const { nextTick } = require('../ticks');

/** @type {(stream: any, codes: string, callback: any) => boolean} */
function send(stream, codes, callback) {
  if (callback !== undefined) validateFunction(callback, 'callback');
  if (stream !== null && stream !== undefined && codes) return stream.write(codes, callback);
  if (callback) nextTick(callback, null);
  return true;
}

/** @type {(distance: number, back: string, forward: string) => string} */
const step = (distance, back, forward) =>
  (distance ? `\x1b[${Math.abs(distance)}${distance < 0 ? back : forward}` : '');

/** @type {Record<string, (stream: any, ...args: any[]) => boolean>} */
module.exports = {
  cursorTo(stream, x, y, callback) {
    if (typeof y === 'function') [y, callback] = [undefined, y];
    if (Number.isNaN(x)) throw invalidArgValue('x', x);
    if (Number.isNaN(y)) throw invalidArgValue('y', y);
    const [hasColumn, hasRow] = [typeof x === 'number', typeof y === 'number'];
    if (stream && hasRow && !hasColumn) {
      throw nodeError(TypeError, 'ERR_INVALID_CURSOR_POS', 'Cannot set cursor row without setting its column');
    }
    if (!hasColumn) return send(stream, '', callback);
    return send(stream, hasRow ? `\x1b[${y + 1};${x + 1}H` : `\x1b[${x + 1}G`, callback);
  },
  moveCursor: (stream, dx, dy, callback) => send(stream, step(dx, 'D', 'C') + step(dy, 'A', 'B'), callback),
  clearLine: (stream, side, callback) => send(stream, `\x1b[${side < 0 ? 1 : side > 0 ? 0 : 2}K`, callback),
  clearScreenDown: (stream, callback) => send(stream, '\x1b[0J', callback),
};
