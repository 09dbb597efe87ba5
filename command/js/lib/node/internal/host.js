// The Node host: its globals, and the hooks that Rust calls. Most modules load when a script first uses them.

require('../../shared/engine-globals');

const { isSimulated } = require('native:realm');
const { defineLazy } = require('../../shared/lazy');
const { setPlatform } = require('../../shared/platform');
const { hideMissing } = require('../../shared/unsupported');

setPlatform({ loadEventRules: () => require('./events/platform') });

const { DOMException } = /** @type {any} */ (globalThis);
const timers = () => require('./timers');

defineLazy(globalThis, {
  global: () => globalThis,
  setTimeout: () => timers().setTimeout,
  setInterval: () => timers().setInterval,
  setImmediate: () => timers().setImmediate,
  clearTimeout: () => timers().clearTimeout,
  clearInterval: () => timers().clearInterval,
  clearImmediate: () => timers().clearImmediate,
  queueMicrotask: () => require('./ticks').queueMicrotask,
  structuredClone: () => require('../../web/structured-clone').structuredClone,
  performance: () => require('../perf_hooks').performance,
  navigator: () => require('./navigator').navigator,
  crypto: () => require('./crypto/webcrypto').webcrypto,
});

defineLazy(globalThis, {
  console: () => require('../console'),
  process: () => require('../process'),
  Buffer: () => require('../buffer').Buffer,
  URL: () => require('../../web/url').URL,
  URLSearchParams: () => require('../../web/url').URLSearchParams,
  TextEncoder: () => require('../../web/encoding').TextEncoder,
  TextDecoder: () => require('../../web/encoding').TextDecoder,
  DOMException: () => require('../../web/dom-exception').withOptions(DOMException),
  Event: () => require('../../web/event-target').Event,
  CustomEvent: () => require('../../web/event-target').CustomEvent,
  EventTarget: () => require('../../web/event-target').EventTarget,
  AbortController: () => require('../../web/abort').AbortController,
  AbortSignal: () => require('../../web/abort').AbortSignal,
  MessageChannel: () => require('./messaging/port').MessageChannel,
  MessagePort: () => require('./messaging/port').MessagePort,
  MessageEvent: () => require('../../web/message-event').MessageEvent,
  BroadcastChannel: () => require('./messaging/broadcast').BroadcastChannel,
  Navigator: () => require('./navigator').Navigator,
}, false);

hideMissing(`
  fetch Request Response Headers FormData Blob File WebSocket
  ReadableStream WritableStream TransformStream CompressionStream DecompressionStream
  TextEncoderStream TextDecoderStream PerformanceObserver URLPattern Intl WebAssembly
`);

exports.main = () => {
  // Most scripts need these only after their first delay, so each run of a search would load them again.
  if (isSimulated) {
    require('../../shared/inspect');
    require('../console');
    timers();
  }
  require('./modules/main').run();
};

/** @type {(thrown: unknown, isRejection: boolean) => void} */
exports.uncaught = (thrown, isRejection) =>
  require('./process/uncaught').handle(require('../process'), thrown, isRejection);

/** @type {(promise: Promise<unknown>, reason: unknown, handledLate: (report: () => void) => void) => void} */
exports.unhandledRejection = (promise, reason, handledLate) =>
  require('./process/rejections').report(promise, reason, handledLate);

/** @type {(promise: Promise<unknown>) => void} */
exports.lateHandler = (promise) => require('./process/rejections').noteHandler(promise);
