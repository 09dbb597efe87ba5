import { byId, element, setCurrent, setText, visible } from './dom.js';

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

  constructor() {
    byId('stack').append(this.#stack.panel);
  }

  /** @param {Recording} recording */
  load({ file, queues }) {
    this.#entryFile = file;
    this.#cards = new Map(queues.map(({ name, title }) => [name, new Card(title, 'next')]));
    const panels = [...this.#cards.values()].map((card) => card.panel);
    panels.forEach((panel, index) => panel.classList.add(hue(index)));
    byId('queues').replaceChildren(...panels);
  }

  /**
   * @param {Step} step
   * @param {Step | undefined} before
   * @param {string | undefined} served
   */
  show(step, before, served) {
    this.#stack.show(step.stack.toReversed(), step.more.stack ?? 0, () => false, this.#entryFile);
    for (const [name, card] of this.#cards) {
      const entries = step.queues[name] ?? [];
      const earlier = new Set(before?.queues[name]?.map(({ id }) => id));
      // The last entry of a long queue may only have moved up into sight.
      const movedUp = before?.more[name] ? entries.at(-1) : undefined;
      card.show(entries, step.more[name] ?? 0, (entry) => !earlier.has(entry.id) && entry !== movedUp, this.#entryFile);
      setCurrent(card.panel, name === served);
    }
  }
}

class Card {
  #count = element('span', 'count');
  #list = element('ol', 'entries');
  #firstTag;

  /**
   * @param {string} title
   * @param {string} firstTag What to call the entry on top.
   */
  constructor(title, firstTag) {
    this.#firstTag = firstTag;
    this.#list.ariaLabel = title;
    this.panel = element('section', 'panel', element('div', 'head', element('h2', '', title), this.#count), this.#list);
  }

  /**
   * @param {Entry[]} entries
   * @param {number} more How many the recording left out.
   * @param {(entry: Entry) => boolean} isNew
   * @param {string} entryFile
   */
  show(entries, more, isNew, entryFile) {
    setText(this.#count, String(entries.length + more || ''));
    const items = entries.map((entry, index) => {
      const tags = [isNew(entry) && 'new', index === 0 && this.#firstTag].filter(Boolean).join(' · ');
      const place = entry.line !== null && (entry.file === entryFile ? 'line ' : `${entry.file}:`) + entry.line;
      const detail = [place, entry.note].filter(Boolean).join(' · ');
      const item = element(
        'li',
        isNew(entry) ? 'entry new' : 'entry',
        element('div', '', element('span', 'label', entry.label)),
        element('div', '', element('span', 'detail', detail), element('span', 'tag', tags)),
      );
      item.title = visible(`${entry.label} ${detail}`);
      return item;
    });
    if (more > 0) items.push(element('li', 'more', `and ${more} more`));
    this.#list.replaceChildren(...items);
    const arrival = items[entries.findIndex(isNew)];
    this.#list.scrollTop = arrival ? arrival.offsetTop + arrival.offsetHeight - this.#list.clientHeight : 0;
  }
}
