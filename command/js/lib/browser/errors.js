// The error, unhandledrejection and rejectionhandled events. Nothing here ends the run.

const { noteUncaught } = require('native:browser');
const realm = require('native:realm');
const { describe, placeOf } = require('../shared/crash-report');
const { trusted } = require('../web/event');
const { dispatchOnStack, fire } = require('./dispatch');
const { ErrorEvent, PromiseRejectionEvent } = require('./error-events');

/**
 * `text` is what to print for a worker's error, since the thrown value itself stays in the worker.
 * @typedef {{ message: string, filename: string, lineno: number, colno: number, error: unknown,
 *   text?: string }} Details
 */

/** @type {(thrown: unknown, lead: string) => string} What standard error shows of an uncaught error. */
function reportOf(thrown, lead) {
  const lack = require('./missing').lackBehind(thrown);
  if (realm.isSimulated) require('../shared/simulated').noteFatal(lack ?? thrown, true);
  return describe(thrown, 'browser', lead) + (lack ? `\nhint: ${lack.message}\n` : '');
}

/** @type {(thrown: unknown, lead: string) => void} */
const print = (thrown, lead) => void realm.write(2, reportOf(thrown, lead));

/** @type {(details: Details) => void} */
let reportUnprevented = ({ error, text }) => (text ? void realm.write(2, text) : print(error, 'Uncaught '));
let isReporting = false;

/** @type {(error: any) => Details} */
function detailsOf(error) {
  try {
    const place = placeOf(typeof error?.stack === 'string' ? error.stack : `${new Error().stack}`);
    const [filename, lineno, colno] = place ? [place.file, place.line, place.column] : ['', 0, 0];
    return { message: `Uncaught ${String(error)}`, filename, lineno, colno, error };
  } catch {
    return { message: 'Uncaught exception', filename: '', lineno: 0, colno: 0, error };
  }
}

/**
 * The code that threw counts as still running, so its microtasks run only after all the `error` listeners.
 * @param {unknown} thrown
 */
function reportError(thrown) {
  if (arguments.length === 0) throw new TypeError('reportError needs an argument');
  noteUncaught(thrown);
  reportDetails(detailsOf(thrown));
}

/** @param {Details} details If an `error` listener throws, that is reported without a second event. */
function reportDetails(details) {
  if (isReporting) return reportUnprevented(details);
  isReporting = true;
  try {
    const event = trusted(new ErrorEvent('error', { ...details, cancelable: true }));
    if (dispatchOnStack(globalThis, event)) reportUnprevented(details);
  } finally {
    isReporting = false;
  }
}

/** @param {(details: Details) => void} report Replaces printing. A worker uses this to tell its owner. */
function setErrorReporter(report) {
  reportUnprevented = report;
}

/** @type {WeakMap<object, () => void>} For each promise that was reported, what to do if it gets a handler. */
const reported = new WeakMap();

/** @type {(promise: Promise<unknown>, reason: unknown, handledLate: (report: () => void) => void) => void} */
function reportRejection(promise, reason, handledLate) {
  const event = new PromiseRejectionEvent('unhandledrejection', { promise, reason, cancelable: true });
  // The loop ignores a handler that is added during the event.
  reported.set(promise, () => handledLate(function reportHandled() {
    fire(globalThis, new PromiseRejectionEvent('rejectionhandled', { promise, reason }));
  }));
  if (fire(globalThis, event)) print(reason, 'Uncaught (in promise) ');
}

/** @param {Promise<unknown>} promise */
function noteHandler(promise) {
  reported.get(promise)?.();
  reported.delete(promise);
}

module.exports = { noteHandler, reportDetails, reportError, reportOf, reportRejection, setErrorReporter };
