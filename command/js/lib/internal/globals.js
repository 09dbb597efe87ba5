// Node's globals.

const { defineLazy } = require('./lazy');
const { declareMissing } = require('./missing');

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
  structuredClone: () => require('../web/structured-clone').structuredClone,
  performance: () => require('../node/perf_hooks').performance,
});

defineLazy(globalThis, {
  console: () => require('../node/console'),
  process: () => require('../node/process'),
  Buffer: () => require('../node/buffer').Buffer,
  URL: () => require('../web/url').URL,
  URLSearchParams: () => require('../web/url').URLSearchParams,
  TextEncoder: () => require('../web/encoding').TextEncoder,
  TextDecoder: () => require('../web/encoding').TextDecoder,
  DOMException: () => require('../web/dom-exception').withOptions(DOMException),
  Event: () => require('../web/events').Event,
  CustomEvent: () => require('../web/events').CustomEvent,
  EventTarget: () => require('../web/events').EventTarget,
  AbortController: () => require('../web/abort').AbortController,
  AbortSignal: () => require('../web/abort').AbortSignal,
  MessageChannel: () => require('./messaging/port').MessageChannel,
  MessagePort: () => require('./messaging/port').MessagePort,
  MessageEvent: () => require('../web/message-event').MessageEvent,
  BroadcastChannel: () => require('./messaging/broadcast').BroadcastChannel,
}, false);

declareMissing(globalThis, '', `
  fetch Request Response Headers FormData Blob File WebSocket
  ReadableStream WritableStream TransformStream CompressionStream DecompressionStream
`);
