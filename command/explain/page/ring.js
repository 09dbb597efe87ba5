import { byId, element, setCurrent, setText, visible } from './dom.js';
import { hue } from './queues.js';

/** @import { Recording, Step } from './recording.js' */

const RADIUS_X = 128;
const RADIUS_Y = 103;

/** The queues that belong to no one phase. Those that a recording has are drawn inside the ring. */
const HUB = ['ticks', 'microtasks'];

/** The phases as a ring, the checkpoint queues at its hub, and above it what comes before and after the loop. */
export class RingView {
  /** @type {Map<string, Element>} */
  #phases = new Map();
  /** @type {Map<string, Element>} */
  #checkpoints = new Map();
  /** @type {Map<string, Element>} */
  #stages = new Map();
  #loopStage = stage('loop');

  /** @param {Recording} recording */
  load({ phases, queues, steps }) {
    const turn = (2 * Math.PI) / phases.length;
    this.#phases = new Map(phases.map((name, i) => [name, pill(name, ...onRing(i * turn), 76, 28)]));

    const hub = queues.filter((queue) => HUB.includes(queue.name));
    const top = 12 - (hub.length - 1) * 14;
    this.#checkpoints = new Map(hub.map((queue, i) => {
      const shape = pill(queue.title, 0, top + i * 28, 138, 23);
      shape.classList.add('checkpoint', hue(queues.indexOf(queue)));
      return [queue.name, shape];
    }));

    byId('ring').replaceChildren(
      svg('ellipse', { class: 'track', rx: RADIUS_X, ry: RADIUS_Y }),
      ...phases.map((_, i) => arrow((i + 0.5) * turn)),
      ...this.#phases.values(),
      svg('text', { class: 'caption', y: top - 25 }, hub.length > 0 ? 'checkpoint' : ''),
      ...this.#checkpoints.values(),
    );

    // These are in the order that the run reached them. The ring counts as one item, and comes second if the run never
    // reached it.
    const met = [...new Set(steps.map(({ phase }) => (this.#phases.has(phase) ? null : phase)))];
    if (!met.includes(null)) met.splice(1, 0, null);
    this.#stages = new Map(met.filter((name) => name !== null).map((name) => [name, stage(name)]));
    byId('stages').replaceChildren(...met.map((name) => this.#stages.get(name ?? '') ?? this.#loopStage));
  }

  /** @param {Step} step */
  show({ phase, iteration, time_ms, callback }) {
    for (const [name, shape] of [...this.#phases, ...this.#stages]) setCurrent(shape, name === phase);
    for (const [name, shape] of this.#checkpoints) setCurrent(shape, name === callback?.queue);
    setText(byId('phase'), phase);
    setCurrent(this.#loopStage, this.#phases.has(phase));
    byId('ring').ariaLabel = `Phase: ${phase}. The loop goes through ${[...this.#phases.keys()].join(', ')}.`;
    setText(byId('clock'), `${iteration === null ? '' : `iteration ${iteration} · `}${Number(time_ms.toFixed(3))} ms`);
  }
}

/** @param {string} name */
function stage(name) {
  return element('li', '', element('span', '', name));
}

/**
 * @param {number} angle Clockwise from the top.
 * @returns {[number, number]}
 */
function onRing(angle) {
  return [RADIUS_X * Math.sin(angle), -RADIUS_Y * Math.cos(angle)];
}

/** @param {number} angle */
function arrow(angle) {
  const degrees = (Math.atan2(RADIUS_Y * Math.sin(angle), RADIUS_X * Math.cos(angle)) * 180) / Math.PI;
  const transform = `translate(${onRing(angle)}) rotate(${degrees})`;
  return svg('path', { class: 'arrow', d: 'M-4-5 5 0-4 5z', transform });
}

/**
 * @param {string} name
 * @param {number} x
 * @param {number} y
 * @param {number} width
 * @param {number} height
 */
function pill(name, x, y, width, height) {
  const outline = svg('rect', { x: -width / 2, y: -height / 2, width, height, rx: height / 2 });
  const label = svg('text', {}, visible(name));
  // A long name is set smaller, at about 0.6 em a letter.
  label.style.fontSize = `min(1em, ${(width - 10) / (0.6 * name.length)}px)`;
  return svg('g', { class: 'pill', transform: `translate(${x} ${y})` }, outline, label);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function svg(tag, attributes, ...children) {
  const shape = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
  shape.append(...children);
  return shape;
}
