import { LONGEST_LINE, byId, element, inputById, leftOut, setCurrent, visible } from './dom.js';
import { highlight } from './highlight.js';
import { Rows } from './rows.js';

/** @import { Token } from './highlight.js' */
/** @import { Recording } from './recording.js' */

/** The script's files, with the current step's line highlighted. */
export class SourceView {
  /** @type {Map<string, Token[][]>} */
  #files = new Map();
  /** The file to show at each step: a step that has none keeps the one before. @type {string[]} */
  #fileAt = [];
  /** @type {Recording['steps']} */
  #steps = [];
  #index = 0;
  /** @type {Token[][]} */
  #lines = [];
  #litRow = -1;
  #picker = inputById('files');
  #rows = new Rows(
    byId('source'),
    (index) => sourceRow(index + 1, this.#lines[index]),
    (row, index) => setCurrent(row, index === this.#litRow),
  );

  constructor() {
    this.#picker.addEventListener('change', () => this.#open(this.#picker.value));
  }

  /** @param {Recording} recording */
  load({ file, sources, steps }) {
    this.#files = new Map(Object.entries(sources).map(([name, text]) => [name, highlight(text)]));
    this.#steps = steps;
    this.#fileAt = steps.map((step) => (file = step.file !== null && this.#files.has(step.file) ? step.file : file));
    this.#picker.replaceChildren(...Object.keys(sources).map((name) => new Option(visible(name), name)));
    this.#picker.disabled = this.#files.size < 2;
  }

  /** @param {number} index */
  show(index) {
    this.#index = index;
    this.#picker.value = this.#fileAt[index];
    this.#open(this.#fileAt[index]);
  }

  /** @param {string} name */
  #open(name) {
    const lines = this.#files.get(name) ?? [];
    if (lines !== this.#lines) this.#rows.clear();
    this.#lines = lines;
    const { file, line } = this.#steps[this.#index];
    this.#litRow = file === name && line !== null ? line - 1 : -1;
    this.#rows.show(lines.length, this.#litRow);
  }
}

/**
 * @param {number} number
 * @param {Token[]} tokens
 */
export function sourceRow(number, tokens) {
  const code = element('span', 'code');
  let length = 0;
  for (const { kind, text } of tokens) {
    if (length < LONGEST_LINE) code.append(element('span', kind, text.slice(0, LONGEST_LINE - length)));
    length += text.length;
  }
  return element('div', 'row', element('span', 'gutter', String(number)), code, leftOut(length));
}
