// Events: one that the browser fires has a checkpoint after each listener, and a script's has none.

const { checkpoint } = require('native:browser');
const { trusted } = require('../web/event');
const { dispatchInSteps } = require('../web/propagation');

/** A target's method under this key is given the event, and answers with the next target outwards. */
const parentOf = Symbol('parentOf');

/** @type {(target: object, event: object) => Generator<undefined>} */
const stepsOf = (target, event) => dispatchInSteps(target, event, {
  parentOf: (each) => each[parentOf]?.(event),
  reportError: (thrown) => require('./errors').reportError(thrown),
});

/**
 * For when a script is running, as in `dispatchEvent`.
 * @type {(target: object, event: any) => boolean} False if a listener cancelled it.
 */
function dispatchOnStack(target, event) {
  for (const steps = stepsOf(target, event); !steps.next().done;);
  return !event.defaultPrevented;
}

/**
 * For when no script is running.
 * @type {(target: object, event: any) => boolean} False if a listener cancelled it.
 */
function fire(target, event) {
  for (const steps = stepsOf(target, trusted(event)); !steps.next().done;) checkpoint();
  return !event.defaultPrevented;
}

/**
 * An `onxxx` handler cancels by returning false. The global `onerror` has ways of its own.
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
