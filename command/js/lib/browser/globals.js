// The globals of a window. Those that a worker has too are in global-scope.js.

const { defineLazy } = require('../shared/lazy');
const { EventTarget, defineEventHandler } = require('../web/event-target');
const { becomeGlobal } = require('./global-scope');

class Window extends EventTarget {
  constructor() {
    super();
    throw new TypeError('Illegal constructor');
  }
}
becomeGlobal(Window);

Object.defineProperty(globalThis, 'window', { value: globalThis, enumerable: true });
defineLazy(globalThis, {
  location: () => require('./location').makeLocation(require('native:fetch').base),
  top: () => globalThis,
  parent: () => globalThis,
  postMessage: () => require('./messaging/window').postMessage,
  requestIdleCallback: () => require('./frames').requestIdleCallback,
  cancelIdleCallback: () => require('./frames').cancelIdleCallback,
  IdleDeadline: () => require('./frames').IdleDeadline,
});

/** @type {(load: () => any, names: string[]) => void} */
const defineFrom = (load, names) =>
  defineLazy(globalThis, Object.fromEntries(names.map((name) => [name, () => load()[name]])), false);

defineLazy(globalThis, { document: () => require('./dom/document').getDocument() });
defineFrom(() => require('./dom/interfaces'), [
  'Node', 'Element', 'HTMLElement', 'CharacterData', 'Text', 'Comment', 'Document', 'DocumentFragment', 'DocumentType',
]);
defineFrom(() => require('./dom/html-elements').classes, [
  'HTMLAnchorElement', 'HTMLBodyElement', 'HTMLButtonElement', 'HTMLDivElement', 'HTMLFormElement', 'HTMLInputElement',
  'HTMLParagraphElement', 'HTMLScriptElement', 'HTMLSelectElement', 'HTMLSpanElement', 'HTMLTemplateElement',
  'HTMLTextAreaElement',
]);
defineFrom(() => require('./dom/lists'), ['NodeList', 'HTMLCollection', 'DOMTokenList']);
defineFrom(() => require('./dom/observers'), ['MutationObserver', 'MutationRecord']);
defineFrom(() => require('./dom/ui-events'), ['UIEvent', 'FocusEvent', 'KeyboardEvent', 'MouseEvent', 'PointerEvent']);
for (const type of ['load', 'pageshow', 'click', 'mousedown', 'mouseup', 'pointerdown', 'pointerup']) {
  defineEventHandler(globalThis, type);
}
