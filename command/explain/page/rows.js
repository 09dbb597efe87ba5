import { element } from './dom.js';

/** Rows kept beyond each edge, so that scrolling and the Tab key always find the next one. */
const SPARE_ROWS = 30;

/** The height of `.row`, in rem. */
const ROW_HEIGHT = 1.55;

/** A scrolling list that holds only the rows in sight, so that a step costs the same however long the list is. */
export class Rows {
  #count = 0;
  #canvas = element('div', '');
  /** @type {Map<number, HTMLElement>} */
  #drawn = new Map();
  #viewport;
  #make;
  #update;

  /**
   * @param {HTMLElement} viewport
   * @param {(index: number) => HTMLElement} make
   * @param {(row: HTMLElement, index: number) => void} update Brings a row up to the step shown.
   */
  constructor(viewport, make, update) {
    this.#viewport = viewport;
    this.#make = make;
    this.#update = update;
    viewport.append(this.#canvas);
    viewport.addEventListener('scroll', () => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(viewport);
  }

  clear() {
    this.#drawn.clear();
    this.#canvas.replaceChildren();
  }

  /**
   * @param {number} count How many rows there are.
   * @param {number} wanted The row to bring into sight, or -1.
   */
  show(count, wanted) {
    this.#count = count;
    this.#canvas.style.height = `${count * ROW_HEIGHT}rem`;
    const { scrollTop, clientHeight } = this.#viewport;
    const height = rowPixels();
    const top = wanted * height;
    if (wanted >= 0 && (top < scrollTop || top + height > scrollTop + clientHeight)) {
      this.#viewport.scrollTop = top - (clientHeight - height) / 2;
    }
    this.#draw();
  }

  #draw() {
    const { scrollTop, clientHeight } = this.#viewport;
    const height = rowPixels();
    const start = Math.max(0, Math.floor(scrollTop / height) - SPARE_ROWS);
    const end = Math.min(this.#count, Math.ceil((scrollTop + clientHeight) / height) + SPARE_ROWS);
    for (const [index, row] of this.#drawn) {
      if (index >= start && index < end) continue;
      if (row === document.activeElement) this.#viewport.focus({ preventScroll: true });
      row.remove();
      this.#drawn.delete(index);
    }
    // Rows that stay are not moved, which would lose the focus and the selection.
    for (let index = end - 1; index >= start; index--) {
      let row = this.#drawn.get(index);
      if (!row) {
        row = this.#make(index);
        row.style.top = `${index * ROW_HEIGHT}rem`;
        this.#canvas.insertBefore(row, this.#drawn.get(index + 1) ?? null);
        this.#drawn.set(index, row);
      }
      this.#update(row, index);
    }
  }
}

function rowPixels() {
  return ROW_HEIGHT * parseFloat(getComputedStyle(document.documentElement).fontSize);
}
