// What a failed comparison says.

const { inspect } = require('../../../shared/inspect');
const { diffLines } = require('./diff');

/** @type {Record<string, string>} */
const DIFF_HEADINGS = {
  strictEqual: 'Expected values to be strictly equal:',
  deepStrictEqual: 'Expected values to be strictly deep-equal:',
  partialDeepStrictEqual: 'Expected values to be partially and strictly deep-equal:',
};
const LEGEND = '\n+ actual - expected';
/** Two values are shown on one line if their combined length is at most this. */
const SHORT_PAIR = 12;
const MOST_LINES = 50;

/** @param {unknown} value */
const isObject = (value) => Object(value) === value;

/** @param {unknown} value */
function show(value) {
  return inspect(value, {
    compact: false, customInspect: false, depth: 1000, maxArrayLength: Infinity, sorted: true, getters: true,
  });
}

/** @type {(text: string, most: number) => string} */
const clip = (text, most) => (text.length > most ? `${text.slice(0, most - 3)}...` : text);

/** @param {string} text */
function clipLines(text) {
  const lines = text.split('\n');
  return lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 4), '...'].join('\n') : text;
}

/** @type {(actual: unknown, expected: unknown, left: string, right: string) => string} */
function oneLineDifference(actual, expected, left, right) {
  const quotes = [actual, expected].filter((value) => typeof value === 'string').length * 2;
  const isSignOfZero = actual === 0 && expected === 0;
  if (left.length + right.length - quotes <= SHORT_PAIR && !isSignOfZero) return `\n\n${left} !== ${right}\n`;
  const at = left.split('').findIndex((character, i) => character !== right[i]);
  const pointer = at > 2 && left.length + right.length <= 80 ? `${' '.repeat(at + 2)}^\n` : '';
  return `${LEGEND}\n\n+ ${left}\n- ${right}\n${pointer}`;
}

/** @type {(operator: string, actual: unknown, expected: unknown, custom?: string) => string} */
function describeDifference(operator, actual, expected, custom) {
  const [left, right] = [show(actual), show(expected)];
  const areObjects = isObject(actual) && isObject(expected);
  const byReference = operator === 'strictEqual' && areObjects;
  const heading = custom
    || (byReference ? 'Expected "actual" to be reference-equal to "expected":' : DIFF_HEADINGS[operator]);
  const isOneLine = !areObjects && !`${left}${right}`.includes('\n');
  if (isOneLine) return heading + oneLineDifference(actual, expected, left, right);
  if (left === right) {
    return `${custom || 'Values have same structure but are not reference-equal:'}\n\n${clipLines(left)}\n`;
  }
  const { text, hasGaps } = diffLines(left.split('\n'), right.split('\n'));
  return `${heading}${LEGEND}${hasGaps ? '\n... Skipped lines' : ''}\n\n${text}\n`;
}

/** @type {(heading: string, actual: unknown) => string} */
function describeSameness(heading, actual) {
  const shown = show(actual);
  if (shown.includes('\n')) return `${heading}\n\n${clipLines(shown)}\n`;
  return `${heading}${shown.length > 5 ? '\n\n' : ' '}${shown}`;
}

/** @type {(operator: string, actual: unknown, expected: unknown, custom?: string) => string} */
exports.describeFailure = (operator, actual, expected, custom) => {
  if (Object.hasOwn(DIFF_HEADINGS, operator)) return describeDifference(operator, actual, expected, custom);
  if (custom !== undefined) return custom;
  if (operator === 'notDeepStrictEqual') {
    return describeSameness('Expected "actual" not to be strictly deep-equal to:', actual);
  }
  if (operator === 'notStrictEqual') {
    const claim = isObject(actual) ? 'not to be reference-equal to "expected"' : 'to be strictly unequal to';
    return describeSameness(`Expected "actual" ${claim}:`, actual);
  }
  const [left, right] = [actual, expected].map((value) => clip(show(value), 512));
  if (operator === 'deepEqual') {
    return `Expected values to be loosely deep-equal:\n\n${left}\n\nshould loosely deep-equal\n\n${right}`;
  }
  if (operator !== 'notDeepEqual') return `${left} ${operator} ${right}`;
  if (left === right) return `Expected "actual" not to be loosely deep-equal to:\n\n${left}`;
  return `Expected values not to be loosely deep-equal:\n\n${left}\n\nshould not loosely deep-equal\n\n${right}`;
};
