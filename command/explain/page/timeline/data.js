// The data that hunt/src/report/timeline.rs writes, and what the page reads off it.

/**
 * @typedef {'start' | 'callback' | 'stall' | 'resume' | 'begin' | 'pass' | 'fail'} Happening
 * @typedef {[microseconds: number, thread: number, step: Happening, phase: string | null, subject: number]} Row
 * @typedef {'late' | 'early' | 'overtaken' | 'overtaker'} Role
 * @typedef {{ name: string, api: string | null, snippets: number[], is_users: boolean }} Subject
 * @typedef {{ role: Role, start: number, end: number | null }} Side Its first and its last row.
 * @typedef {{ file: string, line: number, first_line: number, lines: string[] }} Snippet
 *
 * @typedef {object} Run
 * @property {Record<number, string>} lanes By thread.
 * @property {Subject[]} subjects
 * @property {Row[]} rows
 * @property {number} left_out
 * @property {Side[]} sides
 * @property {number | null} delayed The row at which the delay begins.
 * @property {number | null} resumed The row at which it is over, unless that is a callback.
 * @property {number} delay_us
 * @property {number[]} test_rows Where the finding's test begins and ends.
 *
 * @typedef {object} Finding
 * @property {string} test
 * @property {string} kind
 * @property {string} headline
 * @property {boolean} usually_passes
 * @property {string[]} because
 * @property {string[]} other_tests
 * @property {string | null} likelihood
 * @property {string[]} error
 * @property {string} replay
 * @property {{ passing: Run, failing: Run }[]} comparisons One for each delay, and at least one.
 *
 * @typedef {{ command: string, text: string, findings: Finding[], snippets: Snippet[] }} Timeline
 */

/**
 * The rows that the race turns on, in order. With no race, those of the test.
 * @param {Run} run
 */
export function keyRows({ sides, delayed, resumed, test_rows, rows }) {
  const race = [delayed, resumed, ...sides.flatMap(({ start, end }) => [start, end])].filter((row) => row !== null);
  const keys = [race, test_rows, rows.length > 0 ? [0, rows.length - 1] : []].find((some) => some.length > 0);
  return [...new Set(keys)].sort((one, other) => one - other);
}

/**
 * The time that counts as zero: the start of the delay, which is the same moment in both runs.
 * @param {Run} run
 */
export function zeroOf(run) {
  return run.rows[run.delayed ?? keyRows(run)[0]]?.[0] ?? 0;
}

/**
 * The side of the race that starts or ends at a row.
 * @param {Run} run
 * @param {number} row
 */
export function sideAt({ sides }, row) {
  return sides.find(({ start, end }) => row === start || row === end);
}

/**
 * @param {Run} run
 * @param {number} row
 */
export function subjectAt({ rows, subjects }, row) {
  return subjects[rows[row][4]];
}

/**
 * Cut off rather than rounded, as in the report's sentences.
 * @param {number} microseconds
 */
export function inMilliseconds(microseconds) {
  return `${Math.trunc(microseconds / 100) / 10} ms`;
}
