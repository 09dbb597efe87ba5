// util.styleText, and when colours are wanted.

const environment = () => require('../../process').env;

function terminalHasColors() {
  const { FORCE_COLOR, NO_COLOR, NODE_DISABLE_COLORS, TERM } = environment();
  if (FORCE_COLOR !== undefined) return ['', '1', '2', '3', 'true'].includes(FORCE_COLOR);
  return !NO_COLOR && !NODE_DISABLE_COLORS && TERM !== 'dumb';
}

/** @param {any} stream */
const shouldColor = (stream) =>
  Boolean(stream?.isTTY || environment().FORCE_COLOR !== undefined) && terminalHasColors();

/** @type {(format: string | string[], text: string, options?: { validateStream?: boolean, stream?: any }) => string} */
function styleText(format, text, { validateStream = true, stream } = {}) {
  const { invalidArgType, invalidArgValue } = require('../../../shared/errors');
  const { colors } = require('../../../shared/inspect/style');
  const { validateBoolean, validateString } = require('../../../shared/validate');
  validateString(text, 'text');
  validateBoolean(validateStream, 'options.validateStream');
  if (validateStream && stream !== undefined && typeof stream?.write !== 'function') {
    throw invalidArgType('stream', ['ReadableStream', 'WritableStream', 'Stream'], stream);
  }
  const codes = [format].flat().filter((name) => name !== 'none').map((name) => {
    if (typeof name === 'string' && colors[name]) return colors[name];
    throw invalidArgValue('format', name, `must be one of: '${Object.keys(colors).join("', '")}'`);
  });
  if (validateStream && !shouldColor(stream ?? require('../../process').stdout)) return text;
  return codes.reduceRight((inner, [on, off]) => {
    const [start, end] = [`\x1b[${on}m`, `\x1b[${off}m`];
    // A style that ends inside the text must not end this one. Bold and dim share an end, and add up.
    const resume = off === 22 ? end + start : start;
    return start + inner.replaceAll(end, (_, at) => (at + end.length < inner.length ? resume : end)) + end;
  }, text);
}

module.exports = { shouldColor, styleText, terminalHasColors };
