// util.deprecate and util.debuglog.

const process = require('../../process');
const { formatValues } = require('../../../shared/format');
const { print } = require('../output');
const { validateString } = require('../../../shared/validate');

const warnedCodes = new Set();

/** @type {(original: Function, message: string, code?: string) => Function} */
function deprecate(original, message, code) {
  if (code !== undefined) validateString(code, 'code');
  let hasWarned = false;
  /** @type {(this: unknown, ...args: unknown[]) => unknown} */
  const deprecated = function (...args) {
    if (!hasWarned && !process.noDeprecation && !warnedCodes.has(code)) {
      hasWarned = true;
      if (code !== undefined) warnedCodes.add(code);
      process.emitWarning(message, 'DeprecationWarning', code);
    }
    return new.target ? Reflect.construct(original, args, new.target) : original.apply(this, args);
  };
  Object.setPrototypeOf(deprecated, original);
  if (original.prototype) deprecated.prototype = original.prototype;
  return Object.defineProperty(deprecated, 'length', { value: original.length });
}

/** @type {(section: string, onFirstUse?: (log: Function) => void) => Function} */
function debuglog(section, onFirstUse) {
  const name = String(section).toUpperCase();
  const patterns = (process.env.NODE_DEBUG ?? '').replace(/[^\w,*]/g, '\\$&').replaceAll('*', '.*');
  const enabled = patterns !== '' && new RegExp(`^(${patterns.replaceAll(',', '|')})$`, 'i').test(name);
  /** @param {unknown[]} values */
  function log(...values) {
    const notify = onFirstUse;
    onFirstUse = undefined;
    if (typeof notify === 'function') notify(log);
    if (enabled) print(2, `${name} ${process.pid}: ${formatValues(values)}\n`);
  }
  return Object.assign(log, { enabled });
}

module.exports = { debuglog, deprecate };
