// A run in order: a row for each event. What the race does not turn on is folded away.

import { element, setCurrent, setText } from '../dom.js';
import { Rows } from '../rows.js';
import { inMilliseconds, keyRows, sideAt, subjectAt, zeroOf } from './data.js';

/** @import { Run } from './data.js' */
/** @typedef {{ row: number, folded: number }} Line It stands for `folded` rows from `row` on, or else shows `row`. */

const VERBS = {
  start: 'starts', callback: 'runs', stall: 'stall at', resume: 'resumes', begin: 'test', pass: 'passes', fail: 'fails',
};

/** With no race to go by, a test this short is shown in full. */
const SHORT_TEST = 30;

export class EventList {
  /** @type {Run | undefined} */
  #run;
  #zero = 0;
  /** @type {Line[]} */
  #lines = [];
  #chosen = -1;
  #title = element('h2', '');
  #all = element('button', '');
  #list = element('div', 'rows');
  #rows = new Rows(this.#list, (line) => this.#draw(line), (row, line) => {
    setCurrent(row, line === this.#chosen);
    row.ariaSelected = String(line === this.#chosen);
  });
  #onChoice;

  /**
   * @param {HTMLElement} panel
   * @param {(run: Run, row: number) => void} onChoice
   */
  constructor(panel, onChoice) {
    this.#onChoice = onChoice;
    Object.assign(this.#list, { id: `${panel.id}-list`, tabIndex: 0, role: 'listbox' });
    panel.append(element('div', 'head', this.#title, this.#all), this.#list);
    this.#all.addEventListener('click', () => this.#fold(this.#all.ariaPressed === 'true'));
    this.#list.addEventListener('keydown', (event) => this.#onKey(event));
  }

  /** @param {Run} run @param {string} title */
  load(run, title) {
    [this.#run, this.#zero] = [run, zeroOf(run)];
    setText(this.#title, (this.#list.ariaLabel = title));
    setText(this.#all, run.left_out > 0
      ? `The nearest ${run.rows.length} of ${run.rows.length + run.left_out} events`
      : `All ${run.rows.length} events`);
    this.#fold(true);
  }

  clearChoice() {
    this.#show(-1, -1);
  }

  /** @param {boolean} isFolded */
  #fold(isFolded) {
    const run = this.#run;
    if (!run) return;
    const keys = keyRows(run);
    const isShort = run.sides.length === 0 && keys[keys.length - 1] - keys[0] <= SHORT_TEST;
    const shown = new Set([...keys, ...run.test_rows.filter((row) => row > keys[0])]);
    this.#lines = [];
    for (let row = 0; row < run.rows.length; row++) {
      const last = this.#lines.at(-1);
      const isInTest = isShort && row > keys[0] && row < keys[keys.length - 1];
      if (!isFolded || shown.has(row) || isInTest) this.#lines.push({ row, folded: 0 });
      else if (last?.folded) last.folded++;
      else this.#lines.push({ row, folded: 1 });
    }
    // A lone row takes no more room than its fold.
    for (const line of this.#lines) if (line.folded === 1) line.folded = 0;
    this.#all.ariaPressed = String(!isFolded);
    this.#rows.clear();
    this.#list.scrollTop = 0;
    this.#show(-1, isFolded ? -1 : (run.delayed ?? keys[0] ?? -1));
  }

  /** @param {number} chosen @param {number} inSight */
  #show(chosen, inSight) {
    this.#chosen = chosen;
    this.#rows.show(this.#lines.length, inSight);
    this.#list.setAttribute('aria-activedescendant', chosen < 0 ? '' : `${this.#list.id}-${chosen}`);
  }

  /** @param {number} line @param {boolean} unfolds */
  #choose(line, unfolds) {
    if (!this.#run || !this.#lines[line]) return;
    const { row, folded } = this.#lines[line];
    if (folded && unfolds) {
      const opened = Array.from({ length: folded }, (_, index) => ({ row: row + index, folded: 0 }));
      this.#lines = [...this.#lines.slice(0, line), ...opened, ...this.#lines.slice(line + 1)];
      this.#rows.clear();
      // What comes before the race matters most at its end.
      if (line === 0) line = folded - 1;
    }
    this.#show(line, line);
    if (!this.#lines[line].folded) this.#onChoice(this.#run, this.#lines[line].row);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const last = this.#lines.length - 1;
    const atRace = () => this.#lines.findIndex(({ row }) => this.#run && row === keyRows(this.#run)[0]);
    const move = (/** @type {number} */ by) => (this.#chosen < 0 ? atRace() : this.#chosen + by);
    const line = {
      ArrowUp: move(-1), ArrowDown: move(1), PageUp: move(-10), PageDown: move(10), Home: 0, End: last, Enter: move(0),
    }[event.key];
    if (line === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.#choose(Math.max(0, Math.min(last, line)), event.key === 'Enter');
  }

  /** @param {number} line */
  #draw(line) {
    const { row, folded } = this.#lines[line];
    const drawn = folded || !this.#run
      ? element('div', 'row fold', `⋯ ${folded} events`)
      : eventRow(this.#run, row, this.#zero);
    Object.assign(drawn, { id: `${this.#list.id}-${line}`, role: 'option' });
    drawn.addEventListener('click', () => this.#choose(line, true));
    return drawn;
  }
}

/**
 * @param {Run} run
 * @param {number} row
 * @param {number} zero
 */
function eventRow(run, row, zero) {
  const [time, thread, step, phase] = run.rows[row];
  const [side, { name, is_users }] = [sideAt(run, row), subjectAt(run, row)];
  const lane = element('span', 'thread', run.lanes[thread].replace(/^(.)\w+ (\d+).*/s, '$1$2'));
  lane.title = run.lanes[thread];
  return element('div', `row ${step} ${side?.role ?? (is_users ? '' : 'aside')}`,
    element('span', 'time', inMilliseconds(time - zero)), lane, element('span', `phase ${phase ?? ''}`, phase ?? ''),
    element('span', 'verb', VERBS[step]), element('span', 'name', name),
    side ? element('b', 'role', side.role) : '');
}
