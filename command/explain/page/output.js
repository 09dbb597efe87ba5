import { LONGEST_LINE, byId, element, inputById, leftOut, setCurrent, setText } from './dom.js';
import { Rows } from './rows.js';

/** @import { Recording } from './recording.js' */

/**
 * @typedef {{ text: string, stream: string | null, step: number }} Line `step` is the one that began it.
 * @typedef {object} Progress How far the output has got at a step.
 * @property {number} lines
 * @property {number} column The length of the last line, which a later step may go on with.
 * @property {number} fresh The first line that this step wrote to, or `lines` if none.
 */

/** The console. Each line is a button that goes to the step that printed it. Together they are one Tab stop. */
export class OutputView {
  /** @type {Line[]} */
  #lines = [];
  /** @type {Progress[]} */
  #progress = [];
  #index = 0;
  #ahead = inputById('ahead');
  #rows;

  /** @param {(index: number) => void} jump */
  constructor(jump) {
    /** @param {number} index */
    const make = (index) => {
      const { stream, step } = this.#lines[index];
      const row = element('button', stream === 'stderr' ? 'row stderr' : 'row');
      row.tabIndex = -1;
      row.title = `Go to step ${step + 1}`;
      row.addEventListener('click', () => jump(step));
      return row;
    };
    this.#rows = new Rows(byId('output'), make, (row, index) => this.#update(row, index));
    byId('output').addEventListener('keydown', moveFocus);
    this.#ahead.addEventListener('change', () => this.show(this.#index));
  }

  /** @param {Recording} recording */
  load({ steps }) {
    /** @type {Line[]} */
    const lines = [];
    let unfinished = false;
    this.#progress = steps.map(({ printed, stream }, step) => {
      let fresh = Infinity;
      for (const piece of printed?.match(/[^\n]*\n|[^\n]+/g) ?? []) {
        if (!unfinished || lines.at(-1)?.stream !== stream) lines.push({ text: '', stream, step });
        lines[lines.length - 1].text += piece.replace(/\r?\n$/, '');
        unfinished = !piece.endsWith('\n');
        fresh = Math.min(fresh, lines.length - 1);
      }
      return { lines: lines.length, column: lines.at(-1)?.text.length ?? 0, fresh: Math.min(fresh, lines.length) };
    });
    this.#lines = lines;
    this.#rows.clear();
  }

  /** @param {number} index */
  show(index) {
    this.#index = index;
    const { lines } = this.#progress[index];
    this.#rows.show(this.#ahead.checked ? this.#lines.length : lines, Math.max(0, lines - 1));
  }

  /**
   * @param {HTMLElement} row
   * @param {number} index
   */
  #update(row, index) {
    const { lines, column, fresh } = this.#progress[this.#index];
    const { text } = this.#lines[index];
    const length = index === lines - 1 ? column : text.length;
    setText(row, text.slice(0, Math.min(length, LONGEST_LINE)) + leftOut(length));
    setCurrent(row, index >= fresh && index < lines);
    row.classList.toggle('ahead', index >= lines);
  }
}

/**
 * The up and down arrows go from line to line. From the console itself they go to the nearest line in sight.
 * @param {KeyboardEvent} event
 */
function moveFocus(event) {
  const pane = byId('output');
  const isDown = event.key === 'ArrowDown';
  if (!isDown && event.key !== 'ArrowUp') return;
  const rows = /** @type {HTMLElement[]} */ ([...pane.querySelectorAll('.row')]);
  const inSight = rows.filter(({ offsetTop, offsetHeight }) =>
    offsetTop + offsetHeight > pane.scrollTop && offsetTop < pane.scrollTop + pane.clientHeight);
  const focused = rows.findIndex((row) => row === event.target);
  const next = focused < 0 ? inSight.at(isDown ? 0 : -1) : rows[focused + (isDown ? 1 : -1)];
  if (!next) return;
  event.preventDefault();
  const { scrollLeft } = pane;
  next.focus({ preventScroll: true });
  next.scrollIntoView({ block: 'nearest' });
  pane.scrollLeft = scrollLeft;
}
