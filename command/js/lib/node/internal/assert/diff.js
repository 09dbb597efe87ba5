// A line-by-line difference between two shown values.

/** @typedef {[mark: ' ' | '+' | '-', line: string]} Row */

const CONTEXT_LINES = 5;
/** Past this many pairs of lines, the part that differs is shown whole. */
const LARGEST_TABLE = 1_000_000;

/**
 * A comma that only says that another item follows is no difference.
 * @type {(a: string, b: string) => boolean}
 */
const isSameLine = (a, b) => a === b || `${a},` === b || a === `${b},`;

/**
 * Keeps the longest run of lines that the two have in common.
 * @type {(actual: string[], expected: string[]) => Row[]}
 */
function align(actual, expected) {
  const isAffordable = actual.length * expected.length <= LARGEST_TABLE;
  const height = isAffordable ? actual.length + 1 : 0;
  const common = Array.from({ length: height }, () => new Uint16Array(expected.length + 1));
  for (let i = common.length - 2; i >= 0; i--) {
    for (let j = expected.length - 1; j >= 0; j--) {
      const isSame = isSameLine(actual[i], expected[j]);
      common[i][j] = isSame ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  /** @type {Row[]} */
  const rows = [];
  for (let i = 0, j = 0; i < actual.length || j < expected.length;) {
    const hasBoth = i < actual.length && j < expected.length;
    if (hasBoth && isSameLine(actual[i], expected[j])) {
      rows.push([' ', actual[i].endsWith(',') ? actual[i] : expected[j]]);
      i++;
      j++;
    } else if (hasBoth ? !isAffordable || common[i + 1][j] >= common[i][j + 1] : i < actual.length) {
      rows.push(['+', actual[i++]]);
    } else {
      rows.push(['-', expected[j++]]);
    }
  }
  return rows;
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
