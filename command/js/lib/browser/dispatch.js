// Event dispatch. When the browser fires an event, a microtask checkpoint follows each listener. When a script
// dispatches one, none does.

const { checkpoint, noteFiring } = require('native:browser');
const { stateOf, trusted } = require('../web/event');
const { dispatchInSteps } = require('../web/propagation');

/** The key of a target's method that takes the event and returns the next target on its path. */
const parentOf = Symbol('parentOf');

/** @type {(target: object, event: object) => Generator<undefined>} */
const stepsOf = (target, event) => dispatchInSteps(target, event, {
  parentOf: (each) => each[parentOf]?.(event),
  reportError: (thrown) => require('./errors').reportError(thrown),
});

/**
 * Dispatches while a script is running, as `dispatchEvent` does.
 * @type {(target: object, event: any) => boolean} False if a listener cancelled it.
 */
function dispatchOnStack(target, event) {
  for (const steps = stepsOf(target, event); !steps.next().done;);
  return !event.defaultPrevented;
}

/**
 * Dispatches while no script is running, with a checkpoint after each listener.
 * @type {(target: object, event: any) => boolean} False if a listener cancelled it.
 */
function fire(target, event) {
  const { type } = stateOf(event);
  noteFiring(type);
  for (const steps = stepsOf(target, trusted(event)); !steps.next().done; noteFiring(type)) checkpoint();
  noteFiring(undefined);
  return !event.defaultPrevented;
}

/**
 * An `onxxx` handler cancels by returning false. The global `onerror` takes five arguments, and cancels by
 * returning true.
 * @type {(handler: Function, target: object, event: any) => void}
 */
function callHandler(handler, target, event) {
  if (target === globalThis && event.type === 'error' && event instanceof require('./error-events').ErrorEvent) {
    const { message, filename, lineno, colno, error } = event;
    if (handler.call(target, message, filename, lineno, colno, error) === true) event.preventDefault();
  } else if (handler.call(target, event) === false) {
    event.preventDefault();
  }
}

module.exports = { callHandler, dispatchOnStack, fire, parentOf };
