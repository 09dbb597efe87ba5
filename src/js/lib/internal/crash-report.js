// What standard error shows of an exception that ends the script.

const { sourceOf } = require('native:modules');

/** A minified line is cut to this many characters around the fault. */
const EXCERPT_WIDTH = 160;

/** @param {string} stack */
function excerpt(stack) {
  for (const [, file, line, column] of stack.matchAll(/^ +at (?:.*? \((?=.*\)$))?(.+?):(\d+):(\d+)\)?$/gm)) {
    const text = sourceOf(file)?.split(/\r\n|[\n\r]/)[Number(line) - 1];
    if (text === undefined) continue;
    const at = Math.min(Number(column) - 1, text.length);
    const start = text.length > EXCERPT_WIDTH ? Math.max(0, at - EXCERPT_WIDTH / 2) : 0;
    const indent = text.slice(start, at).replace(/[^\t]/g, ' ');
    return `${file}:${line}\n${text.slice(start, start + EXCERPT_WIDTH)}\n${indent}^\n\n`;
  }
  return '';
}

/** @param {any} thrown */
function describe(thrown) {
  try {
    const { inspect } = require('./inspect');
    const shown = typeof thrown === 'string' ? thrown : inspect(thrown, { customInspect: false });
    return typeof thrown?.stack === 'string' ? `${excerpt(thrown.stack)}${shown}\n` : `Uncaught ${shown}\n`;
  } catch {
    return 'Uncaught exception, and showing it threw another\n';
  }
}

module.exports = { describe };
