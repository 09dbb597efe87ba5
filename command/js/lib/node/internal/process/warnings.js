// process.emitWarning, and the listener that prints warnings.

const output = require('../output');
const { nextTick } = require('../ticks');
const { validateString } = require('../../../shared/validate');

/** @typedef {Error & { code?: string, detail?: string }} Warning */

/**
 * @param {string} message
 * @param {{ type?: string, code?: string, detail?: unknown }} options
 */
function makeWarning(message, { type, code, detail }) {
  /** @type {Warning} */
  const warning = new Error(message);
  warning.name = type || 'Warning';
  if (code !== undefined) warning.code = code;
  if (typeof detail === 'string') warning.detail = detail;
  return warning;
}

/**
 * `type` is a name or an options object. A function as `type` or `code` only trims Node's stack, and is ignored.
 * @type {(process: any) => (warning: string | Error, type?: any, code?: any) => void}
 */
exports.makeEmitWarning = (process) => function emitWarning(warning, type, code) {
  const options = typeof type === 'object' && type !== null && !Array.isArray(type)
    ? { type: type.type || 'Warning', code: type.code, detail: type.detail }
    : typeof type === 'function' ? {} : { type, code: typeof code === 'function' ? undefined : code };
  if (options.type !== undefined) validateString(options.type, 'type');
  if (options.code !== undefined) validateString(options.code, 'code');
  if (typeof warning !== 'string' && !(warning instanceof Error)) {
    throw require('../../../shared/errors').invalidArgType('warning', ['Error', 'string'], warning);
  }
  const error = typeof warning === 'string' ? makeWarning(warning, options) : warning;
  const isDeprecation = error.name === 'DeprecationWarning';
  if (isDeprecation && process.noDeprecation) return;
  const shouldThrow = isDeprecation && process.throwDeprecation;
  nextTick(function warning() {
    if (shouldThrow) throw error;
    process.emit('warning', error);
  });
};

/** @type {(process: any, warning: Warning) => void} */
exports.print = (process, warning) => {
  if (!(warning instanceof Error) || (warning.name === 'DeprecationWarning' && process.noDeprecation)) return;
  const code = warning.code ? `[${warning.code}] ` : '';
  const detail = typeof warning.detail === 'string' ? `\n${warning.detail}` : '';
  const text = (typeof warning.toString === 'function' ? warning : Error.prototype).toString.call(warning);
  output.print(2, `(phaseloop:${process.pid}) ${code}${text}${detail}\n`);
};
