import { byId, element, setCurrent, setText, visible } from './dom.js';
import { nextToRun } from './recording.js';

/** @import { Entry, Recording, Step } from './recording.js' */

/**
 * The class that gives a queue its colour.
 * @param {number} index
 */
export function hue(index) {
  return `hue-${index % 6}`;
}

/** The call stack and a card for each of the recording's queues. */
export class QueuesView {
  #stack = new Card('Call stack', 'running');
  /** @type {Map<string, Card>} */
  #cards = new Map();
  #entryFile = '';
  /** @type {Step[]} */
  #steps = [];
  /** @type {(Entry | undefined)[][]} */
  #next = [];

  constructor() {
    byId('stack').append(this.#stack.panel);
  }

  /** @param {Recording} recording */
  load(recording) {
    const { file, queues, steps } = recording;
    this.#steps = steps;
    this.#next = nextToRun(recording);
    this.#entryFile = file;
    this.#cards = new Map(queues.map(({ name, title }) => [name, new Card(title, 'next')]));
    const panels = [...this.#cards.values()].map((card) => card.panel);
    panels.forEach((panel, index) => panel.classList.add(hue(index)));
    byId('queues').replaceChildren(...panels);
  }

  /** @param {number} index */
  show(index) {
    const [before, step] = [this.#steps[index - 1], this.#steps[index]];
    this.#stack.show(step.stack.toReversed(), step.more.stack ?? 0, step.stack.at(-1), () => false, this.#entryFile);
    [...this.#cards].forEach(([name, card], place) => {
      const entries = step.queues[name] ?? [];
      const earlier = new Set(before?.queues[name]?.map(({ id }) => id));
      // The last entry of a long queue may only have moved up into sight.
      const movedUp = before?.more[name] ? entries.at(-1) : undefined;
      /** @param {Entry} entry */
      const isNew = (entry) => !earlier.has(entry.id) && entry !== movedUp;
      card.show(entries, step.more[name] ?? 0, this.#next[index][place], isNew, this.#entryFile);
      setCurrent(card.panel, name === step.callback?.queue);
    });
  }
}

class Card {
  #count = element('span', 'count');
  #list = element('ol', 'entries');
  #mark;

  /**
   * @param {string} title
   * @param {string} mark What to call the marked entry.
   */
  constructor(title, mark) {
    this.#mark = mark;
    this.#list.ariaLabel = title;
    this.panel = element('section', 'panel', element('div', 'head', element('h2', '', title), this.#count), this.#list);
  }

  /**
   * @param {Entry[]} entries
   * @param {number} more How many the recording left out.
   * @param {Entry | undefined} marked
   * @param {(entry: Entry) => boolean} isNew
   * @param {string} entryFile
   */
  show(entries, more, marked, isNew, entryFile) {
    setText(this.#count, String(entries.length + more || ''));
    const items = entries.map((entry) => {
      const tags = [isNew(entry) && 'new', entry === marked && this.#mark].filter(Boolean).join(' · ');
      const place = entry.line !== null && (entry.file === entryFile ? 'line ' : `${entry.file}:`) + entry.line;
      const detail = [place, entry.note].filter(Boolean).join(' · ');
      const item = element(
        'li',
        isNew(entry) ? 'entry new' : 'entry',
        element('div', '', element('span', 'label', entry.label)),
        element('div', '', element('span', 'detail', detail), element('span', 'tag', tags)),
      );
      item.classList.toggle('marked', entry === marked);
      item.title = visible(`${entry.label} ${detail}`);
      return item;
    });
    if (more > 0) items.push(element('li', 'more', `and ${more} more`));
    this.#list.replaceChildren(...items);
    const arrival = items[entries.findIndex(isNew)];
    this.#list.scrollTop = arrival ? arrival.offsetTop + arrival.offsetHeight - this.#list.clientHeight : 0;
  }
}
