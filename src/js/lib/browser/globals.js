// The globals of a window. Those that a worker has too are in scope.js.

const { defineLazy } = require('../internal/lazy');
const { declareMissing } = require('../internal/missing');
const { EventTarget } = require('../web/events');
const { becomeGlobal, declareMissingObjects } = require('./scope');

class Window extends EventTarget {
  constructor() {
    super();
    throw new TypeError('Illegal constructor');
  }
}
becomeGlobal(Window);

Object.defineProperty(globalThis, 'window', { value: globalThis, enumerable: true });
defineLazy(globalThis, {
  top: () => globalThis,
  parent: () => globalThis,
  postMessage: () => require('./messaging/window').postMessage,
  requestIdleCallback: () => require('./frames').requestIdleCallback,
  cancelIdleCallback: () => require('./frames').cancelIdleCallback,
  IdleDeadline: () => require('./frames').IdleDeadline,
});

declareMissing(globalThis, '', `
  alert confirm prompt open print matchMedia scroll scrollTo scrollBy getSelection
  IntersectionObserver ResizeObserver SharedWorker Image Audio AudioContext DOMParser
`);
declareMissingObjects('localStorage sessionStorage history screen customElements cookieStore');
