// What the global objects of a page and of a worker have in common.

const browser = require('native:browser');
const { defineLazy } = require('../shared/lazy');
const { EventTarget, defineEventHandler, makeGlobalATarget } = require('../web/event-target');
const { setPlatform } = require('../shared/platform');

require('../shared/engine-globals');

const dispatch = () => require('./dispatch');
const errors = () => require('./errors');
const timers = () => require('./timers');

/** @type {import('../shared/platform').EventRules} */
const eventRules = {
  dispatch: (target, event) => dispatch().dispatchOnStack(target, event),
  callHandler: (handler, target, event) => dispatch().callHandler(handler, target, event),
  startTimer: (callback, ms) => browser.setTimeout(callback, ms, 'AbortSignal.timeout'),
  eventTime: browser.peekTime,
  abortMessages: { aborted: 'signal is aborted without reason', timedOut: 'signal timed out' },
};

setPlatform({
  loadEventRules: () => eventRules,
  findModule: (specifier, base, attributes) => require('./dom/modules').find(specifier, base, attributes),
});

defineLazy(globalThis, {
  self: () => globalThis,
  setTimeout: () => timers().setTimeout,
  setInterval: () => timers().setInterval,
  clearTimeout: () => timers().clearTimeout,
  clearInterval: () => timers().clearInterval,
  queueMicrotask: () => timers().queueMicrotask,
  requestAnimationFrame: () => require('./frames').requestAnimationFrame,
  cancelAnimationFrame: () => require('./frames').cancelAnimationFrame,
  scheduler: () => require('./scheduler').scheduler,
  performance: () => require('./performance').performance,
  fetch: () => require('./network/fetch').fetch,
  navigator: () => require('./navigator').navigator,
  reportError: () => errors().reportError,
  structuredClone: () => require('../web/structured-clone').structuredClone,
});

defineLazy(globalThis, {
  console: () => require('./console'),
  URL: () => require('./messaging/url').URL,
  URLSearchParams: () => require('../web/url').URLSearchParams,
  TextEncoder: () => require('../web/encoding').TextEncoder,
  TextDecoder: () => require('../web/encoding').TextDecoder,
  Event: () => require('../web/event-target').Event,
  CustomEvent: () => require('../web/event-target').CustomEvent,
  EventTarget: () => EventTarget,
  AbortController: () => require('../web/abort').AbortController,
  AbortSignal: () => require('../web/abort').AbortSignal,
  Blob: () => require('./messaging/blob').Blob,
  Headers: () => require('./network/headers').Headers,
  Request: () => require('./network/request').Request,
  Response: () => require('./network/response').Response,
  XMLHttpRequest: () => require('./network/xhr').XMLHttpRequest,
  ProgressEvent: () => require('./network/progress').ProgressEvent,
  MessageChannel: () => require('./messaging/ports').MessageChannel,
  MessagePort: () => require('./messaging/ports').MessagePort,
  MessageEvent: () => require('../web/message-event').MessageEvent,
  Worker: () => require('./messaging/worker').Worker,
  ErrorEvent: () => require('./error-events').ErrorEvent,
  PromiseRejectionEvent: () => require('./error-events').PromiseRejectionEvent,
  Performance: () => require('./performance').Performance,
  PerformanceEntry: () => require('../web/performance-timeline').PerformanceEntry,
  PerformanceMark: () => require('../web/performance-timeline').PerformanceMark,
  PerformanceMeasure: () => require('../web/performance-timeline').PerformanceMeasure,
  Scheduler: () => require('./scheduler').Scheduler,
  TaskController: () => require('./task-signal').TaskController,
  TaskSignal: () => require('./task-signal').TaskSignal,
  TaskPriorityChangeEvent: () => require('./task-signal').TaskPriorityChangeEvent,
}, false);

/**
 * Makes the global object an instance of `Class`, which extends EventTarget.
 * @param {Function} Class
 */
function becomeGlobal(Class) {
  makeGlobalATarget();
  Object.defineProperty(Class.prototype, Symbol.toStringTag, { value: Class.name, configurable: true });
  Reflect.deleteProperty(globalThis, Symbol.toStringTag);
  Object.setPrototypeOf(globalThis, Class.prototype);
  Object.defineProperty(globalThis, Class.name, { value: Class, writable: true, configurable: true });
  for (const type of ['error', 'unhandledrejection', 'rejectionhandled', 'message', 'messageerror']) {
    defineEventHandler(globalThis, type);
  }
}

/** The hooks that Rust calls, apart from `main`. */
const hooks = {
  /** @param {unknown} thrown */
  uncaught: (thrown) => errors().reportError(thrown),
  /** @type {(promise: Promise<unknown>, reason: unknown, handledLate: (report: () => void) => void) => void} */
  unhandledRejection: (promise, reason, handledLate) => errors().reportRejection(promise, reason, handledLate),
  /** @param {Promise<unknown>} promise */
  lateHandler: (promise) => errors().noteHandler(promise),
};

module.exports = { becomeGlobal, hooks };
