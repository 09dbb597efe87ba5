// The recording, and what the page reads off it. Nothing here knows what runs before what.

/**
 * @typedef {{ id: number, label: string, file: string | null, line: number | null, note: string | null }} Entry
 * @typedef {{ name: string, title: string }} Queue
 *
 * @typedef {object} Step
 * @property {string} event
 * @property {string} what
 * @property {string} rule
 * @property {number | null} iteration
 * @property {string} phase
 * @property {number} time_ms
 * @property {string | null} file
 * @property {number | null} line
 * @property {{ id: number, queue: string | null } | null} callback
 * @property {Entry[]} stack
 * @property {Record<string, Entry[] | undefined>} queues
 * @property {Record<string, number | undefined>} more
 * @property {string | null} printed
 * @property {string | null} stream
 *
 * @typedef {object} Recording
 * @property {string} file
 * @property {Record<string, string>} sources
 * @property {string[]} phases
 * @property {Queue[]} queues
 * @property {string} replay
 * @property {string[]} because
 * @property {string | null} cut
 * @property {Step[]} steps
 */

/**
 * Reads the table that table.rs writes. Equal values come out as one object, so `===` compares them.
 * @param {string} table
 * @returns {{ orders: Recording[], first_shown: number, as_typed: string,
 *   host: { title: string, note: string | null } }}
 */
export function unpack(table) {
  /** @type {any[]} */
  const values = [];
  for (const row of JSON.parse(table)) {
    if (!Array.isArray(row)) {
      values.push(row);
      continue;
    }
    const parts = row.slice(1).map((number) => values[number]);
    values.push(row[0] === null ? parts : Object.fromEntries(parts.map((part, i) => [values[row[0]][i], part])));
  }
  return values.at(-1);
}

/**
 * Whether this step enters a phase in which nothing then happens.
 * @param {Step[]} steps
 * @param {number} index
 */
export function isEmptyPhase(steps, index) {
  return index > 0 && steps[index]?.event === 'phase' && steps[index + 1]?.event === 'phase';
}

/**
 * The first step that is not the same in both.
 * @param {Step[]} ours
 * @param {Step[]} theirs
 */
export function partingStep(ours, theirs) {
  const told = /** @type {const} */ (['event', 'what', 'phase', 'file', 'line', 'printed']);
  const index = ours.findIndex((step, i) => told.some((field) => step[field] !== theirs[i]?.[field])
    || (step.event === 'delay' && step.rule !== theirs[i].rule));
  return index < 0 ? ours.length - 1 : index;
}

/**
 * For each step, the entry of each queue that goes on to run first. That need not be the one on top, which may be
 * overtaken or cancelled, and a queue of things that never run has none.
 * @param {Recording} recording
 * @returns {(Entry | undefined)[][]} By step, and then in the order of the queues.
 */
export function nextToRun({ steps, queues }) {
  /** @type {Map<number, number>} The step at which each entry runs next, for those that do. */
  const runsAt = new Map();
  /** @param {Entry | undefined} entry */
  const turnOf = (entry) => (entry && runsAt.get(entry.id)) ?? Infinity;
  /** @type {(first: Entry | undefined, entry: Entry) => Entry | undefined} */
  const sooner = (first, entry) => (turnOf(entry) < turnOf(first) ? entry : first);
  return steps.toReversed().map(({ event, callback, queues: contents }, fromEnd) => {
    const next = queues.map(({ name }) => contents[name]?.reduce(sooner, undefined));
    if (event === 'run' && callback) runsAt.set(callback.id, steps.length - fromEnd);
    return next;
  }).reverse();
}
