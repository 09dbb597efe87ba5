// What standard error shows of an exception that nothing caught.

const { isTypeScript, read, sourceOf } = require('native:modules');
const { placeOf } = require('./error-place');

/** A minified line is cut to this many characters around the error. */
const EXCERPT_WIDTH = 160;

/** @param {string} stack */
function excerpt(stack) {
  const place = placeOf(stack);
  if (!place) return '';
  const { file, line, column, text } = place;
  const at = Math.min(column - 1, text.length);
  const start = text.length > EXCERPT_WIDTH ? Math.max(0, at - EXCERPT_WIDTH / 2) : 0;
  const indent = text.slice(start, at).replace(/[^\t]/g, ' ');
  return `${file}:${line}\n${text.slice(start, start + EXCERPT_WIDTH)}\n${indent}^\n\n`;
}

/** For each host, the globals that only the other host has, and the advice to print. */
const OTHER_HOST_GLOBALS = {
  node: {
    names: `window self document location requestAnimationFrame cancelAnimationFrame requestIdleCallback
      cancelIdleCallback scheduler TaskController TaskSignal MutationObserver addEventListener removeEventListener
      dispatchEvent postMessage reportError Worker XMLHttpRequest`,
    advice: 'is a global of browsers, not of Node. To run this as a page, add --host browser.',
  },
  browser: {
    names: 'require module exports process global Buffer setImmediate clearImmediate __dirname __filename',
    advice: 'belongs to Node, and browsers do not have it. To run a script as Node would, use --host node.',
  },
};

/** @param {Error} error Returns a hint if damage from copying and pasting may have caused it. */
function pasteHint(error) {
  const { damageIn, fenceIn } = require('./paste-hints');
  const jsonFile = error.cause instanceof SyntaxError && /^(\/.*?\.json): /.exec(error.message)?.[1];
  if (jsonFile) {
    const line = Number(/<input>:(\d+)/.exec(`${/** @type {Error} */ (error.cause).stack}`)?.[1]);
    return damageIn(read(jsonFile).split('\n')[line - 1] ?? '', line, true);
  }
  const place = placeOf(`${error.stack}`);
  if (!place) return undefined;
  const fence = () => fenceIn(sourceOf(place.file) ?? '');
  if (error instanceof SyntaxError) return damageIn(place.text, place.line) ?? fence();
  // Some damage still parses: `a &lt; b` as `a & lt; b`, a joiner as part of a name, and a fence as a tagged template.
  const isOddName = error instanceof ReferenceError && /^'?(lt|gt|amp|nbsp)\b|\u200c|\u200d/.test(error.message);
  if (isOddName) return damageIn(place.text, place.line);
  return error instanceof TypeError && error.message.endsWith('not a function') ? fence() : undefined;
}

/** @param {SyntaxError} error Returns the whole report if the cause is that the file is TypeScript. */
function typeScriptReport(error) {
  const place = placeOf(`${error.stack}`);
  if (!place || !isTypeScript(sourceOf(place.file) ?? '')) return undefined;
  const advice = 'which runs only on the Node host, in a .ts, .mts or .cts file';
  return `phaseloop: ${place.file}:${place.line} is TypeScript, ${advice}\n`;
}

/** @type {(thrown: unknown, host: 'node' | 'browser') => string} */
function hint(thrown, host) {
  if (/** @type {any} */ (thrown).code === 'ERR_PHASELOOP_UNSUPPORTED') {
    if (host !== 'node') return '';
    const isFetch = /** @type {Error} */ (thrown).message.endsWith(' fetch');
    const asPage = isFetch ? '\nhint: To run this as a page, which has fetch, add --host browser.' : '';
    return `${asPage}${require('native:realm').adviceToHunt()}\n`;
  }
  const damage = thrown instanceof Error && pasteHint(thrown);
  if (damage) return `\nhint: ${damage}\n`;
  const name = thrown instanceof ReferenceError && /^'?(\w+)'? is not defined$/.exec(thrown.message)?.[1];
  const { names, advice } = OTHER_HOST_GLOBALS[host];
  return name && names.split(/\s+/).includes(name) ? `\nhint: ${name} ${advice}\n` : '';
}

/**
 * @param {any} thrown
 * @param {'node' | 'browser'} [host]
 * @param {string} [prefix] What to put before the error.
 */
function describe(thrown, host = 'node', prefix = '') {
  try {
    const report = thrown instanceof SyntaxError && typeScriptReport(thrown);
    if (report) return report;
    if (thrown?.code === 'ERR_PHASELOOP_UNREADABLE') return `phaseloop: ${thrown.message}\n`;
    const { inspect } = require('./inspect');
    const shown = typeof thrown === 'string' ? thrown : inspect(thrown, { customInspect: false });
    if (typeof thrown?.stack !== 'string') return `${prefix || 'Uncaught '}${shown}\n`;
    return `${excerpt(thrown.stack)}${prefix}${shown}\n${hint(thrown, host)}`;
  } catch {
    return 'Uncaught exception, and showing it threw another\n';
  }
}

module.exports = { describe, placeOf };
