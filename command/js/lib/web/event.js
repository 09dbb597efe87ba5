// Event and CustomEvent.

const { now } = require('native:realm');
const { defineInterface, invalidThis, isObject, missingArguments } = require('./interface');
const { eventRules } = require('../shared/platform');

const PHASES = { NONE: 0, CAPTURING_PHASE: 1, AT_TARGET: 2, BUBBLING_PHASE: 3 };

/** What a dispatcher reads and writes. */
class EventState {
  /** @type {object | null} */
  target = null;
  /** @type {object | null} */
  currentTarget = null;
  /** @type {object[]} From the target outwards. */
  path = [];
  phase = PHASES.NONE;
  isTrusted = false;
  isCanceled = false;
  inPassiveListener = false;
  stopsAfterTarget = false;
  stopsAtOnce = false;
  timeStamp = (eventRules().eventTime ?? now)();

  /**
   * @param {string} type
   * @param {any} options
   */
  constructor(type, options) {
    this.type = type;
    this.bubbles = Boolean(options?.bubbles);
    this.cancelable = Boolean(options?.cancelable);
    this.composed = Boolean(options?.composed);
  }

  /**
   * @param {object | null} currentTarget
   * @param {number} phase
   */
  moveTo(currentTarget, phase) {
    this.currentTarget = currentTarget;
    this.phase = phase;
  }
}

/** @type {(value: unknown) => boolean} */
let isEvent;
/** @type {(event: any) => EventState} */
let stateOf;

class Event {
  #state;

  /**
   * @param {unknown} type
   * @param {unknown} [options]
   */
  constructor(type, options = undefined) {
    if (arguments.length === 0) throw missingArguments('type');
    if (options !== undefined && options !== null) require('../shared/validate').validateObject(options, 'options');
    this.#state = new EventState(`${type}`, options);
  }

  static {
    isEvent = (value) => isObject(value) && #state in value;
    stateOf = (event) => {
      if (!isEvent(event)) throw invalidThis('Event');
      return event.#state;
    };
  }

  get type() { return stateOf(this).type; }
  get bubbles() { return stateOf(this).bubbles; }
  get cancelable() { return stateOf(this).cancelable; }
  get composed() { return stateOf(this).composed; }
  get isTrusted() { return stateOf(this).isTrusted; }
  get timeStamp() { return stateOf(this).timeStamp; }
  get target() { return stateOf(this).target; }
  get srcElement() { return stateOf(this).target; }
  get currentTarget() { return stateOf(this).currentTarget; }
  get eventPhase() { return stateOf(this).phase; }
  get defaultPrevented() { return stateOf(this).isCanceled; }
  get returnValue() { return !stateOf(this).isCanceled; }
  get cancelBubble() { return stateOf(this).stopsAfterTarget; }

  set cancelBubble(stops) {
    stateOf(this).stopsAfterTarget ||= Boolean(stops);
  }

  composedPath() {
    const { phase, path } = stateOf(this);
    return phase === PHASES.NONE ? [] : [...path];
  }

  preventDefault() {
    const state = stateOf(this);
    state.isCanceled ||= state.cancelable && !state.inPassiveListener;
  }

  stopPropagation() {
    stateOf(this).stopsAfterTarget = true;
  }

  stopImmediatePropagation() {
    Object.assign(stateOf(this), { stopsAfterTarget: true, stopsAtOnce: true });
  }

  /** @param {unknown} type */
  initEvent(type, bubbles = false, cancelable = false) {
    if (arguments.length === 0) throw missingArguments('type');
    const state = stateOf(this);
    if (state.phase !== PHASES.NONE) return;
    Object.assign(state, { type: `${type}`, bubbles: Boolean(bubbles), cancelable: Boolean(cancelable) });
  }
}

class CustomEvent extends Event {
  #detail;

  /**
   * @param {unknown} type
   * @param {any} [options]
   */
  constructor(type, options = undefined) {
    if (arguments.length === 0) throw missingArguments('type');
    super(type, options);
    this.#detail = options?.detail ?? null;
  }

  get detail() {
    if (!isObject(this) || !(#detail in this)) throw invalidThis('CustomEvent');
    return this.#detail;
  }
}

const SHOWN = 'type defaultPrevented cancelable timeStamp';
defineInterface(Event, SHOWN);
defineInterface(CustomEvent, SHOWN);
for (const [name, value] of Object.entries(PHASES)) {
  for (const owner of [Event, Event.prototype]) Object.defineProperty(owner, name, { value, enumerable: true });
}

/**
 * Marks an event as the host's own.
 * @template {Event} T
 * @param {T} event
 */
function trusted(event) {
  stateOf(event).isTrusted = true;
  return event;
}

module.exports = { CustomEvent, Event, PHASES, isEvent, stateOf, trusted };
