import { byId, inputById, setText } from './dom.js';
import { isEmptyPhase } from './recording.js';

/** @import { Step } from './recording.js' */

/** How long each step is shown at 1× speed, which is long enough to read what happened. */
const STEP_MS = 1200;

/** The buttons, the scrubber and the keys that move through the steps. */
export class Controls {
  /** @type {Step[]} */
  #steps = [];
  #index = 0;
  /** @type {number | undefined} */
  #timer;
  #go;
  /** A click in a pane leaves the arrow keys to the steps. */
  #wasFocusedByKey = false;
  #scrubber = inputById('scrubber');

  /** @param {(index: number) => void} go */
  constructor(go) {
    this.#go = go;
    /** @param {() => number} target */
    const move = (target) => () => {
      this.pause();
      go(target());
    };
    const actions = [
      { id: 'first', key: 'Home', act: move(() => 0) },
      { id: 'back', key: 'ArrowLeft', act: move(() => this.#neighbour(-1)) },
      { id: 'play', key: ' ', act: () => (this.#timer === undefined ? this.#play() : this.pause()) },
      { id: 'forward', key: 'ArrowRight', act: move(() => this.#neighbour(1)) },
      { id: 'last', key: 'End', act: move(() => this.#steps.length - 1) },
    ];
    for (const { id, act } of actions) byId(id).addEventListener('click', act);
    this.#scrubber.addEventListener('input', move(() => this.#scrubber.valueAsNumber - 1));
    document.addEventListener('focusin', ({ target }) => {
      this.#wasFocusedByKey = target instanceof Element && target.matches(':focus-visible');
    });
    document.addEventListener('keydown', (event) => {
      const action = actions.find(({ key }) => key === event.key);
      if (!action || hasOwnMeaning(event) || (this.#wasFocusedByKey && scrollsSideways(event))) return;
      event.preventDefault();
      action.act();
    });
  }

  /**
   * @param {Step[]} steps
   * @param {number} index
   */
  show(steps, index) {
    this.#steps = steps;
    this.#index = index;
    const total = String(steps.length);
    this.#scrubber.max = total;
    this.#scrubber.valueAsNumber = index + 1;
    this.#scrubber.ariaValueText = `Step ${index + 1} of ${total}`;
    setText(byId('position'), `${String(index + 1).padStart(total.length)} / ${total}`);
    for (const id of ['first', 'back']) byId(id).ariaDisabled = String(index === 0);
    for (const id of ['forward', 'last']) byId(id).ariaDisabled = String(this.#atEnd());
  }

  pause() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    byId('play').ariaPressed = 'false';
    byId('story').ariaLive = 'polite';
  }

  #play() {
    byId('play').ariaPressed = 'true';
    // A screen reader could not keep up.
    byId('story').ariaLive = 'off';
    this.#go(this.#atEnd() ? 0 : this.#neighbour(1));
    if (this.#atEnd()) this.pause();
    else this.#timer = setTimeout(() => this.#play(), STEP_MS / Number(inputById('speed').value));
  }

  #atEnd() {
    return this.#index === this.#steps.length - 1;
  }

  /** @param {1 | -1} direction */
  #neighbour(direction) {
    let index = this.#index + direction;
    while (inputById('skip').checked && isEmptyPhase(this.#steps, index)) index += direction;
    return index;
  }
}

/**
 * Whether the key belongs to the browser or to the control that has the focus.
 * @param {KeyboardEvent} event
 */
function hasOwnMeaning({ key, target, altKey, ctrlKey, metaKey, shiftKey }) {
  const owners = key === ' ' ? 'select, button, [type=checkbox]' : 'select';
  return altKey || ctrlKey || metaKey || shiftKey || (target instanceof Element && target.matches(owners));
}

/**
 * Whether the key is an arrow in a pane that has a line too long for it.
 * @param {KeyboardEvent} event
 */
function scrollsSideways({ key, target }) {
  const pane = target instanceof Element && target.closest('.rows');
  return key.startsWith('Arrow') && pane instanceof Element && pane.scrollWidth > pane.clientWidth;
}
