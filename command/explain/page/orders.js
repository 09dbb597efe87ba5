import { byId, element, setCurrent, setText } from './dom.js';
import { partingStep } from './recording.js';

/** @import { Recording } from './recording.js' */

/** The orders of a racy script: which one is shown, its cause, and where it first differs from the previous one. */
export class OrdersView {
  #orders;
  #buttons;
  #order = -1;
  #index = 0;
  #parting = 0;

  /**
   * @param {Recording[]} orders
   * @param {(order: number, index: number) => void} jump
   */
  constructor(orders, jump) {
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

  /**
   * @param {number} order
   * @param {number} index
   */
  show(order, index) {
    if (this.#orders.length < 2) return;
    if (order !== this.#order) this.#choose(order);
    this.#index = index;
    setCurrent(byId('parting'), index === this.#parting);
  }

  /** @param {number} order */
  #choose(order) {
    const other = this.#order >= 0 ? this.#order : Number(order === 0);
    const { because, replay, steps } = this.#orders[order];
    this.#order = order;
    this.#parting = partingStep(steps, this.#orders[other].steps);
    this.#buttons.forEach((button, i) => (button.ariaPressed = String(i === order)));
    const cause = because.length > 0 ? `Because ${because.join('; and ')}.` : 'The plain order.';
    byId('because').replaceChildren(element('span', '', cause), ' ', element('code', '', `--replay ${replay}`));
    setText(byId('parting'), `Parts from order ${other + 1} at step ${this.#parting + 1}`);
  }
}
