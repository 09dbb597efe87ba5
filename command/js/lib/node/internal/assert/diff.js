// A line-by-line difference between two shown values.

const { diff } = require('native:text');

/** @typedef {[mark: ' ' | '+' | '-', line: string]} Row */

const CONTEXT_LINES = 5;

/**
 * What a line is compared by. A trailing comma only says that another item follows, so it is left out.
 * Quoting escapes any lone surrogate, which the binding cannot take.
 * @param {string} line
 */
const keyOf = (line) => JSON.stringify(line.endsWith(',') ? line.slice(0, -1) : line);

/** @type {(actual: string[], expected: string[]) => Row[]} */
function align(actual, expected) {
  let [i, j] = [0, 0];
  return Array.from(diff(actual.map(keyOf), expected.map(keyOf)), (mark) => {
    if (mark === '+') return [mark, actual[i++]];
    if (mark === '-') return [mark, expected[j++]];
    const [left, right] = [actual[i++], expected[j++]];
    return [' ', left.endsWith(',') ? left : right];
  });
}

/** @type {(actual: string[], expected: string[]) => { text: string, hasGaps: boolean }} */
exports.diffLines = (actual, expected) => {
  const lines = [];
  let hasGaps = false;
  /** @type {string[]} */
  let unchanged = [];
  for (const [mark, line] of align(actual, expected)) {
    if (mark === ' ') {
      unchanged.push(`  ${line}`);
      continue;
    }
    if (unchanged.length > CONTEXT_LINES + 2) {
      unchanged.splice(CONTEXT_LINES, unchanged.length - CONTEXT_LINES - 1, '...');
      hasGaps = true;
    }
    lines.push(...unchanged, `${mark} ${line}`);
    unchanged = [];
  }
  return { text: [...lines, ...unchanged.slice(0, CONTEXT_LINES)].join('\n'), hasGaps };
};
