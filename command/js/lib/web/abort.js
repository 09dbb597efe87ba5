// AbortController and AbortSignal.

const { Event, EventTarget, defineEventHandler, listenerAdded, listenerRemoved, listenersOf, trusted } =
  require('./event-target');
const { defineInterface, illegalConstructor, invalidThis, isObject } = require('./interface');
const { eventRules } = require('../shared/platform');

const { DOMException } = /** @type {any} */ (globalThis);
const MAX_DELAY = 2 ** 32 - 1;
const INTERNAL = Symbol('permit');

/** A signal's method under this key is called once it is aborted, ahead of its listeners. */
const beforeAbortEvent = Symbol('beforeAbortEvent');

const NODE_MESSAGES = { aborted: 'This operation was aborted', timedOut: 'The operation was aborted due to timeout' };
const messages = () => eventRules().abortMessages ?? NODE_MESSAGES;
const plainAbort = () => new DOMException(messages().aborted, 'AbortError');

/** @type {(signal: AbortSignal, reason: unknown) => void} */
let abort;

/**
 * The signals made from one by `any`. They are held weakly unless they have listeners, so a long-lived source does
 * not leak.
 */
class DependentSignals {
  /** @type {WeakRef<AbortSignal>[]} */
  #all = [];
  #sweepAt = 16;
  /** @type {Set<AbortSignal>} Those with listeners. */
  kept = new Set();

  /** @param {AbortSignal} signal */
  add(signal) {
    if (this.#all.push(new WeakRef(signal)) < this.#sweepAt) return;
    this.#all = this.#all.filter((each) => each.deref()?.aborted === false);
    this.#sweepAt = 16 + 2 * this.#all.length;
  }

  take() {
    return this.#all.splice(0).flatMap((each) => each.deref() ?? []);
  }
}

class AbortSignal extends EventTarget {
  #aborted = false;
  /** @type {unknown} */
  #reason;
  /** @type {Set<AbortSignal> | undefined} For one made by `any`. No source is itself made by `any`. */
  #sources;
  /** @type {DependentSignals | undefined} */
  #dependents;

  /** @param {symbol} [key] */
  constructor(key = undefined) {
    if (key !== INTERNAL) throw illegalConstructor();
    super();
    listenersOf(this).limit = 0;
  }

  /** @type {(value: any) => AbortSignal} */
  static #checked(value) {
    if (!isObject(value) || !(#aborted in value)) throw invalidThis('AbortSignal');
    return value;
  }

  get aborted() {
    return AbortSignal.#checked(this).#aborted;
  }

  get reason() {
    return AbortSignal.#checked(this).#reason;
  }

  throwIfAborted() {
    if (AbortSignal.#checked(this).#aborted) throw this.#reason;
  }

  /** @param {unknown} [reason] */
  static abort(reason = plainAbort()) {
    const signal = new AbortSignal(INTERNAL);
    signal.#mark(reason);
    return signal;
  }

  /** @param {number} delay */
  static timeout(delay) {
    require('../shared/validate').validateInteger(delay, 'delay', 0, MAX_DELAY);
    const signal = new AbortSignal(INTERNAL);
    eventRules().startTimer(function abortOnTimeout() {
      abort(signal, new DOMException(messages().timedOut, 'TimeoutError'));
    }, delay);
    return signal;
  }

  /** @param {any} signals */
  static any(signals) {
    const refuse = (/** @type {string} */ message) =>
      require('../shared/errors').nodeError(TypeError, 'ERR_INVALID_ARG_TYPE', message);
    if (!isObject(signals) || !(Symbol.iterator in signals)) throw refuse('signals cannot be converted to sequence.');
    const given = Array.from(/** @type {any} */ (signals), (/** @type {any} */ each, index) => {
      if (!isObject(each) || !(#aborted in each)) throw refuse(`signals[${index}] is not of type AbortSignal.`);
      return each;
    });
    const signal = new AbortSignal(INTERNAL);
    const first = given.find((each) => each.#aborted);
    if (first) {
      signal.#mark(first.#reason);
    } else {
      signal.#sources = new Set(given.flatMap((each) => [...(each.#sources ?? [each])]));
      for (const source of signal.#sources) (source.#dependents ??= new DependentSignals()).add(signal);
    }
    return signal;
  }

  /** @param {unknown} reason */
  #mark(reason) {
    this.#aborted = true;
    this.#reason = reason;
    for (const source of this.#sources ?? []) source.#dependents?.kept.delete(this);
    this.#sources = undefined;
  }

  /** @param {string} type */
  [listenerAdded](type) {
    if (type !== 'abort') return;
    for (const source of this.#sources ?? []) source.#dependents?.kept.add(this);
  }

  /** @type {(type: string, count: number) => void} */
  [listenerRemoved](type, count) {
    if (type !== 'abort' || count > 0) return;
    for (const source of this.#sources ?? []) source.#dependents?.kept.delete(this);
  }

  static {
    abort = (signal, reason) => {
      const affected = [signal, ...(signal.#dependents?.take() ?? [])].filter((each) => !each.#aborted);
      // All are marked before any listener runs.
      for (const each of affected) each.#mark(reason);
      for (const each of affected) {
        /** @type {any} */ (each)[beforeAbortEvent]?.();
        each.dispatchEvent(trusted(new Event('abort')));
      }
    };
  }
}

class AbortController {
  #signal = new AbortSignal(INTERNAL);

  get signal() {
    return this.#signal;
  }

  /** @param {unknown} [reason] */
  abort(reason = plainAbort()) {
    abort(this.#signal, reason);
  }
}

defineInterface(AbortSignal, 'aborted', (name) => `[${name}]`);
defineInterface(AbortController, 'signal', (name) => `${name} {}`);
defineEventHandler(AbortSignal.prototype, 'abort');

module.exports = { AbortController, AbortSignal, beforeAbortEvent };
