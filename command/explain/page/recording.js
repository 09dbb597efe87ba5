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
 * @returns {{ orders: Recording[], first_shown: number }}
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
  const index = ours.findIndex((step, i) => told.some((field) => step[field] !== theirs[i]?.[field]));
  return index < 0 ? ours.length - 1 : index;
}

/**
 * For each step, the name of the queue that the running callback was taken from.
 * @param {Recording} recording
 */
export function servedQueues({ steps, queues }) {
  /** @type {string | undefined} */
  let served;
  return steps.map((step, index) => {
    const before = steps[index - 1];
    /** @param {Queue} queue */
    const lostOne = ({ name }) =>
      before?.queues[name]?.some(({ id }) => !step.queues[name]?.some((entry) => entry.id === id));
    if (step.event === 'run') served = queues.find(lostOne)?.name;
    else if (step.event === 'resume') served = queues.find(lostOne)?.name ?? served;
    else if (['phase', 'poll', 'delay', 'exit'].includes(step.event)) served = undefined;
    return served;
  });
}
