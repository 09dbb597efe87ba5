// The methods of a console. They work without `this`, as scripts pass them around.

const { now } = require('native:realm');
const { formatValues } = require('../format');

/**
 * @typedef {object} Output
 * @property {(text: string) => void} write
 * @property {object} [options] For `inspect`.
 * @property {() => boolean} canClear Whether it is a terminal that `console.clear` can erase.
 * @property {(message: string) => void} warn Reports a misuse of the console, such as an unknown label.
 */

/** @param {number} ms */
function formatDuration(ms) {
  if (ms < 1000) return `${Number(ms.toFixed(3))}ms`;
  if (ms < 60_000) return `${(ms / 1000).toFixed(3)}s`;
  const seconds = ((ms % 60_000) / 1000).toFixed(3).padStart(6, '0');
  const [hours, minutes] = [Math.floor(ms / 3_600_000), Math.floor(ms / 60_000) % 60];
  if (hours === 0) return `${minutes}:${seconds} (m:ss.mmm)`;
  return `${hours}:${String(minutes).padStart(2, '0')}:${seconds} (h:mm:ss.mmm)`;
}

/**
 * Methods that print through another, as `count` does through `log`, see a script's replacement for it.
 * @type {(self: any, out: Output, err: Output, groupWidth?: number) => any}
 */
exports.createConsole = (self, out, err, groupWidth = 2) => {
  const counts = new Map();
  const startTimes = new Map();
  let margin = '';
  const { warn } = err;

  /** @type {(output: Output, text: string) => void} */
  const writeLine = (output, text) =>
    output.write(`${margin ? margin + text.replaceAll('\n', `\n${margin}`) : text}\n`);

  /** @type {(output: Output, values: unknown[]) => void} */
  const print = (output, values) => writeLine(output, formatValues(values, output.options));

  /** @type {(method: string, label: string, values: unknown[]) => void} */
  function logElapsed(method, label, values) {
    if (startTimes.has(label)) self.log('%s: %s', label, formatDuration(now() - startTimes.get(label)), ...values);
    else warn(`No such label '${label}' for console.${method}()`);
  }

  /** @param {unknown[]} values */
  function group(...values) {
    if (values.length > 0) self.log(...values);
    margin += ' '.repeat(groupWidth);
  }

  /** @type {Record<string, (...values: any[]) => void>} */
  const methods = {
    log: (...values) => print(out, values),
    info: (...values) => print(out, values),
    debug: (...values) => print(out, values),
    warn: (...values) => print(err, values),
    error: (...values) => print(err, values),
    dirxml: (...values) => print(out, values),
    dir(value, options) {
      writeLine(out, require('../inspect').inspect(value, { customInspect: false, ...out.options, ...options }));
    },
    time(label = 'default') {
      if (startTimes.has(`${label}`)) warn(`Label '${label}' already exists for console.time()`);
      else startTimes.set(`${label}`, now());
    },
    timeEnd(label = 'default') {
      logElapsed('timeEnd', `${label}`, []);
      startTimes.delete(`${label}`);
    },
    timeLog: (label = 'default', ...values) => logElapsed('timeLog', `${label}`, values),
    trace(...values) {
      const trace = { name: 'Trace', message: formatValues(values, err.options), stack: '' };
      Error.captureStackTrace(trace);
      self.error(trace.stack);
    },
    assert(holds, ...values) {
      if (holds) return;
      if (typeof values[0] === 'string') self.warn(`Assertion failed: ${values[0]}`, ...values.slice(1));
      else self.warn('Assertion failed', ...values);
    },
    clear() {
      if (out.canClear()) out.write('\x1b[1;1H\x1b[0J');
    },
    count(label = 'default') {
      const key = `${label}`;
      counts.set(key, (counts.get(key) ?? 0) + 1);
      self.log(`${key}: ${counts.get(key)}`);
    },
    countReset(label = 'default') {
      if (!counts.delete(`${label}`)) warn(`Count for '${label}' does not exist`);
    },
    group,
    groupCollapsed: group,
    groupEnd() {
      margin = margin.slice(0, margin.length - groupWidth);
    },
    table(data, columns) {
      if (columns !== undefined && !Array.isArray(columns)) {
        throw require('../errors').invalidArgType('properties', 'Array', columns);
      }
      const isTabular = typeof data === 'object' && data !== null;
      self.log(isTabular ? require('./table').drawTable(data, columns, out.options) : data);
    },
    // These have an effect only when an inspector is attached.
    profile() {},
    profileEnd() {},
    timeStamp() {},
  };
  Object.defineProperty(self, Symbol.toStringTag, { value: 'console', configurable: true });
  return Object.assign(self, methods);
};
