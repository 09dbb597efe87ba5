import { byId, element, setCurrent, setText } from './dom.js';
import { partingStep } from './recording.js';

/** @import { Recording } from './recording.js' */
/** @import { Fork } from './story.js' */

/** The orders of a racy script: which one is shown, its cause, and where it first differs from the previous one. */
export class OrdersView {
  #orders;
  #asTyped;
  #buttons;
  #order = -1;
  #index = 0;
  #parting = 0;

  /**
   * @param {Recording[]} orders
   * @param {string} asTyped What follows the token in a replay command.
   * @param {(order: number, index: number) => void} jump
   */
  constructor(orders, asTyped, jump) {
    this.#asTyped = asTyped;
    this.#orders = orders;
    this.#buttons = orders.map(({ steps }, order) => {
      const button = element('button', '', `Order ${order + 1}`);
      button.addEventListener('click', () => {
        // After the first difference, the same step number would be an unrelated moment.
        if (order !== this.#order) jump(order, Math.min(this.#index, partingStep(steps, orders[this.#order].steps)));
      });
      return button;
    });
    byId('orders').hidden = orders.length < 2;
    byId('order-choices').append(...this.#buttons);
    byId('parting').addEventListener('click', () => jump(this.#order, this.#parting));
  }

  /** @param {number} index */
  show(index) {
    this.#index = index;
    setCurrent(byId('parting'), index === this.#parting);
  }

  /**
   * @param {number} order
   * @returns {Fork | undefined}
   */
  choose(order) {
    if (this.#orders.length < 2) return undefined;
    const other = this.#order >= 0 ? this.#order : Number(order === 0);
    const [ours, theirs] = [this.#orders[order], this.#orders[other]];
    this.#order = order;
    this.#parting = partingStep(ours.steps, theirs.steps);
    this.#buttons.forEach((button, i) => (button.ariaPressed = String(i === order)));
    const cause = `Because ${ours.because.join('; and ') || 'nothing is late'}.`;
    const command = `phaseloop run --replay ${ours.replay} ${this.#asTyped}`;
    byId('because').replaceChildren(element('span', '', cause), ' ', element('code', '', command));
    setText(byId('parting'), `Parts from order ${other + 1} at step ${this.#parting + 1}`);
    return { index: this.#parting, text: contrast(ours, theirs, `order ${other + 1}`, this.#parting) };
  }
}

/**
 * Why the other order goes another way at the step where the two part.
 * @type {(ours: Recording, theirs: Recording, theirName: string, index: number) => string}
 */
function contrast(ours, theirs, theirName, index) {
  const isLateHere = ours.steps[index]?.event === 'delay';
  if (theirs.steps[index]?.event === 'delay') {
    const cause = theirs.because[theirs.steps.slice(0, index).filter(({ event }) => event === 'delay').length];
    return isLateHere ? `In ${theirName}, ${cause}.` : `Nothing is late here, but in ${theirName} ${cause}.`;
  }
  if (isLateHere) return `In ${theirName}, nothing is late here.`;
  return `The orders part here. In ${theirName}, ${theirs.because.join('; and ') || 'nothing is late'}.`;
}
