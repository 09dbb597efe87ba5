import { byId, setText } from './dom.js';

/** @import { Step } from './recording.js' */

/** @typedef {{ index: number, text: string }} Fork The step at which two orders part, and what the other does. */

/** The box never takes more of the window's height than this. */
const LARGEST_SHARE = 0.4;

/** What happened at a step, and why. */
export class StoryView {
  /** @type {Step[]} */
  #steps = [];
  /** @type {Fork | undefined} */
  #fork;
  #index = 0;

  constructor() {
    addEventListener('resize', () => {
      this.#makeRoom();
      this.show(this.#index);
    });
  }

  /**
   * @param {Step[]} steps
   * @param {Fork | undefined} fork
   */
  load(steps, fork) {
    this.#steps = steps;
    this.#fork = fork;
    this.#makeRoom();
  }

  /** @param {number} index */
  show(index) {
    this.#index = index;
    const step = this.#steps[index];
    if (!step) return setText(byId('what'), 'No step was recorded');
    byId('story').dataset.event = step.event;
    setText(byId('what'), step.what);
    setText(byId('printed'), excerpt(step.printed ?? ''));
    setText(byId('rule'), step.rule);
    setText(byId('fork'), index === this.#fork?.index ? this.#fork.text : '');
  }

  /** A cause can be long. The box is made high enough for each of them at once, so that nothing moves between steps. */
  #makeRoom() {
    const { style } = byId('story');
    Object.assign(style, { minHeight: '', height: 'auto' });
    let needed = 0;
    this.#steps.forEach(({ event }, index) => {
      if (event !== 'delay' && index !== this.#fork?.index) return;
      const shown = this.#index;
      this.show(index);
      this.#index = shown;
      needed = Math.max(needed, byId('story').offsetHeight + 1);
    });
    Object.assign(style, { minHeight: `${Math.min(needed, innerHeight * LARGEST_SHARE)}px`, height: '' });
  }
}

/**
 * As much of what was printed as fits in the headline.
 * @param {string} printed
 */
function excerpt(printed) {
  const [start] = /^.{0,50}/u.exec(printed) ?? [''];
  return printed.trimEnd().length > start.length ? `${start}…` : start;
}
