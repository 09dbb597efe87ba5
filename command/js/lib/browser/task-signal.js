// TaskController and TaskSignal, and the scheduler's tasks that wait on a signal.

const { AbortController, AbortSignal, beforeAbortEvent } = require('../web/abort');
const { Event, defineEventHandler, trusted } = require('../web/event-target');
const { defineInterface, invalidThis } = require('../web/interface');

/** @typedef {import('native:browser').Priority} Priority */
/** @typedef {{ abort(): void, move(priority: Priority): void }} Waiter */
/** @typedef {{ priority: Priority, isChanging?: boolean, dependents: any[], source?: any }} State */

const { DOMException } = /** @type {any} */ (globalThis);

/** @type {WeakMap<object, State>} */
const states = new WeakMap();
/** @type {WeakMap<object, Set<Waiter>>} */
const waiters = new WeakMap();

/** @type {(value: unknown) => Priority} */
function toPriority(value) {
  const name = `${value}`;
  if (name === 'user-blocking' || name === 'user-visible' || name === 'background') return name;
  throw new TypeError(`The provided value '${name}' is not a valid enum value of type TaskPriority.`);
}

/** @param {any} signal */
function stateOf(signal) {
  const state = states.get(signal);
  if (!state) throw invalidThis('TaskSignal');
  return state;
}

/** @type {(signal: object, priority: Priority, source?: object) => any} */
function makeTaskSignal(signal, priority, source) {
  states.set(signal, { priority, dependents: [], source });
  if (source) stateOf(source).dependents.push(signal);
  return Object.setPrototypeOf(signal, TaskSignal.prototype);
}

/** @type {(signal: any, priority: Priority) => void} */
function changePriority(signal, priority) {
  const state = stateOf(signal);
  if (state.isChanging) {
    throw new DOMException('Cannot change priority when a prioritychange event is in progress.', 'NotAllowedError');
  }
  const previousPriority = state.priority;
  if (priority === previousPriority) return;
  Object.assign(state, { priority, isChanging: true });
  for (const waiter of waiters.get(signal) ?? []) waiter.move(priority);
  signal.dispatchEvent(trusted(new TaskPriorityChangeEvent('prioritychange', { previousPriority })));
  for (const dependent of state.dependents) changePriority(dependent, priority);
  state.isChanging = false;
}

class TaskPriorityChangeEvent extends Event {
  #previousPriority;

  /**
   * @param {unknown} type
   * @param {any} options
   */
  constructor(type, options) {
    super(type, options);
    this.#previousPriority = toPriority(options?.previousPriority);
  }

  get previousPriority() {
    return this.#previousPriority;
  }
}

class TaskSignal extends AbortSignal {
  get priority() {
    return stateOf(this).priority;
  }

  /** @type {(signals: unknown, options?: any) => any} */
  static any(signals, options = undefined) {
    const { priority = 'user-visible' } = options ?? {};
    const sourceState = states.get(priority);
    const signal = AbortSignal.any(signals);
    if (!sourceState) return makeTaskSignal(signal, toPriority(priority));
    return makeTaskSignal(signal, sourceState.priority, sourceState.source ?? priority);
  }
}

class TaskController extends AbortController {
  /** @param {any} [options] */
  constructor(options = undefined) {
    super();
    const { priority = 'user-visible' } = options ?? {};
    makeTaskSignal(this.signal, toPriority(priority));
  }

  /** @param {unknown} priority */
  setPriority(priority) {
    changePriority(this.signal, toPriority(priority));
  }
}

defineInterface(TaskPriorityChangeEvent, 'type previousPriority');
defineInterface(TaskSignal, 'aborted priority');
defineInterface(TaskController, 'signal');
defineEventHandler(TaskSignal.prototype, 'prioritychange');

Object.defineProperty(AbortSignal.prototype, beforeAbortEvent, {
  value() {
    for (const waiter of waiters.get(this) ?? []) waiter.abort();
    waiters.delete(this);
  },
});

/** @type {(signal: object, waiter: Waiter) => () => void} Returns a function that stops waiting. */
function waitOn(signal, waiter) {
  const all = waiters.get(signal) ?? new Set();
  waiters.set(signal, all.add(waiter));
  return () => all.delete(waiter);
}

/** @param {any} signal */
const priorityOf = (signal) => states.get(signal)?.priority;

module.exports = { TaskController, TaskPriorityChangeEvent, TaskSignal, priorityOf, toPriority, waitOn };
