// A run to scale: a lane for each process and thread, with a bar for each side of the race.

import { element } from '../dom.js';
import { inMilliseconds, keyRows, subjectAt, zeroOf } from './data.js';

/** @import { Run, Side } from './data.js' */
/** @typedef {{ from: number, to: number }} Span In microseconds from a run's zero. */

/** A lane has at most one tick of each phase in each of this many columns. */
const COLUMNS = 200;
const SHORTEST_SPAN = 100;

/**
 * The time around the race. Both runs share it, so that their bars can be compared.
 * @param {Run[]} runs
 * @returns {Span}
 */
export function spanOf(runs) {
  const times = runs.flatMap((run) => keyRows(run).map((row) => run.rows[row][0] - zeroOf(run)));
  const to = Math.max(SHORTEST_SPAN, ...times);
  // A timer that was set long before would squeeze the race into a corner.
  const from = Math.max(Math.min(0, ...times), -2 * to);
  const margin = (to - from) / 30;
  return { from: from - margin, to: to + margin };
}

/**
 * @param {Run} run
 * @param {Span} span
 */
export function drawLanes(run, span) {
  if (run.rows.length === 0) return [element('p', 'absent', 'Nothing was recorded of this run.')];
  const zero = zeroOf(run);
  /** @param {number} time */
  const share = (time) => (time - zero - span.from) / (span.to - span.from);
  /** @param {HTMLElement} box @param {number} from @param {number} to */
  function placed(box, from, to) {
    const [left, right] = [from, to].map((time) => 100 * Math.min(1, Math.max(0, share(time))));
    Object.assign(box.style, { left: `${left}%`, width: `${right - left}%` });
    return box;
  }

  /** @type {Map<number, { lane: HTMLElement, ticks: HTMLElement }>} */
  const lanes = new Map();
  /** @param {number} thread */
  function laneOf(thread) {
    const known = lanes.get(thread);
    if (known) return known;
    const ticks = element('div', 'ticks');
    const made = { lane: element('div', 'lane', element('h3', '', run.lanes[thread]), ticks), ticks };
    lanes.set(thread, made);
    return made;
  }

  for (const side of run.sides) {
    const [start, end] = [run.rows[side.start], side.end === null ? undefined : run.rows[side.end]];
    const bar = placed(element('div', end ? 'bar' : 'bar open'), start[0], end?.[0] ?? Infinity);
    const label = element('p', '', element('b', 'role', side.role),
      element('span', 'name', subjectAt(run, side.start).name), element('b', 'finish', finishOf(run, side)));
    laneOf((end ?? start)[1]).lane.append(element('div', `side ${side.role}`, label, element('div', 'track', bar)));
  }
  if (run.delayed !== null && run.resumed !== null && run.rows[run.delayed][2] === 'stall') {
    const [[from, thread], [to]] = [run.rows[run.delayed], run.rows[run.resumed]];
    const label = share(to) - share(from) > 0.3 ? 'the loop stalls' : '';
    laneOf(thread).ticks.append(placed(element('span', 'stalled', label), from, to));
  }
  const drawn = new Set();
  for (const [time, thread, step, phase] of run.rows) {
    if (share(time) < 0 || share(time) > 1) continue;
    const { ticks } = laneOf(thread);
    const cell = `${thread} ${phase} ${Math.floor(share(time) * COLUMNS)}`;
    if (step !== 'callback' || drawn.has(cell)) continue;
    drawn.add(cell);
    ticks.append(placed(element('i', `tick ${phase ?? ''}`), time, time));
  }

  const all = element('div', 'lanes', ...[...lanes.values()].map(({ lane }) => lane));
  Object.assign(all, { tabIndex: 0, role: 'group', ariaLabel: 'Processes and threads' });
  const marks = axisTimes(span).map((time) =>
    placed(element('span', '', `${time / 1000} ms`), zero + time, zero + time));
  return [all, element('div', 'axis', ...marks)];
}

/** Names the colours of the ticks. */
export function legend() {
  return element('span', 'legend', ...['timers', 'poll', 'check'].map((phase) => element('span', phase, phase)));
}

/**
 * Two sides often end less than a pixel apart, so their order is said in words.
 * @param {Run} run
 * @param {Side} side
 */
function finishOf(run, side) {
  if (side.end === null) return 'never runs';
const { start, end } = side;
  if (run.sides.length === 1) return `after ${inMilliseconds(run.rows[end][0] - run.rows[start][0])}`;
  const ahead = run.sides.filter((other) => other.end !== null && other.end < end).length;
  return `${['1st', '2nd', '3rd'][ahead]} at ${inMilliseconds(run.rows[end][0] - zeroOf(run))}`;
}

/**
 * A few round times.
 * @param {Span} span
 */
function axisTimes({ from, to }) {
  const least = (to - from) / 5;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}
