// What browsers have and phaseloop lacks. It is simply absent, so that a feature test finds the script's fallback.
// This file names it when a script dies of using it.

const { placeOf } = require('../shared/crash-report');
const { unsupported } = require('../shared/unsupported');

const GLOBALS = `Audio AudioContext BroadcastChannel CompressionStream DOMParser DecompressionStream EventSource File
  FileReader FormData Image IntersectionObserver Notification OffscreenCanvas PerformanceObserver ReadableStream
  ResizeObserver ServiceWorker SharedWorker TransformStream WebAssembly WebSocket WritableStream alert caches confirm
  cookieStore createImageBitmap crypto customElements getComputedStyle getSelection history indexedDB localStorage
  matchMedia open print prompt screen scroll scrollBy scrollTo sessionStorage`.split(/\s+/);

/** Each has an owner's name, a pattern for how scripts write the owner, and its members. */
const MEMBERS = [
  ['', '\\b(?:window|self|globalThis)', GLOBALS.join(' ')],
  ['Document.', '\\bdocument', `adoptNode adoptedStyleSheets all close createAttribute createEvent createNodeIterator
    createRange createTreeWalker elementFromPoint elementsFromPoint evaluate execCommand exitFullscreen fonts forms
    getAnimations getSelection images implementation links open scripts scrollingElement startViewTransition
    styleSheets timeline write writeln`],
  ['navigator.', '\\bnavigator', `clipboard connection geolocation locks mediaDevices sendBeacon serviceWorker
    storage`],
  ['performance.', '\\bperformance', 'eventCounts memory navigation timing'],
  ['Element.', '', `animate attachInternals attachShadow attributes checkVisibility computedStyleMap getAnimations
    getAttributeNS getAttributeNode getBBox getBoundingClientRect getClientRects getElementsByTagNameNS getHTML
    hasAttributeNS hasPointerCapture hidePopover moveBefore releasePointerCapture removeAttributeNS removeAttributeNode
    requestFullscreen requestPointerLock scroll scrollBy scrollIntoView scrollTo setAttributeNS setAttributeNode
    setHTMLUnsafe setPointerCapture shadowRoot showPopover togglePopover`],
  ['Node.', '', 'compareDocumentPosition isDefaultNamespace isEqualNode lookupNamespaceURI lookupPrefix'],
  ['Text.', '', 'deleteData insertData replaceData splitText substringData'],
  ['HTMLCanvasElement.', '', 'getContext toBlob toDataURL'],
  ['HTMLDialogElement.', '', 'showModal'],
  ['HTMLFormElement.', '', 'checkValidity reportValidity requestSubmit'],
  ['HTMLInputElement.', '', 'setCustomValidity setSelectionRange'],
  ['ReadableStream.', '\\.body', 'cancel getReader pipeThrough pipeTo tee'],
  ['Response.', '', 'formData'],
  ['Blob.', '[bB]lob', 'stream'],
];

/** How far from the place of an error its cause is looked for. A minified line mentions everything. */
const REACH = 80;

/** @param {Error} error The engine does not say what was undefined, so this reads the line that threw. */
function memberUsedAt(error) {
  const place = /not a (function|constructor)|undefined/.test(error.message) && placeOf(`${error.stack}`);
  if (!place) return undefined;
  const code = place.text.slice(Math.max(0, place.column - REACH), place.column + REACH);
  for (const [owner, written, members] of MEMBERS) {
    const name = new RegExp(`${written}\\.(${members.split(/\s+/).join('|')})\\s*[.([]`).exec(code)?.[1];
    // If the message has the member's name, it is the owner that was undefined.
    if (name && (written || !error.message.includes(`'${name}'`))) return owner + name;
  }
  return undefined;
}

/** @type {(thrown: unknown) => Error | undefined} An error that names what is lacking, if that is why it was thrown. */
function lackBehind(thrown) {
  try {
    const isUndeclared = (/** @type {string} */ name) =>
      thrown instanceof ReferenceError && thrown.message.replaceAll("'", '') === `${name} is not defined`;
    const name = thrown instanceof TypeError ? memberUsedAt(thrown) : GLOBALS.find(isUndeclared);
    return name ? unsupported(name) : undefined;
  } catch {
    // A script can throw anything, such as a revoked proxy.
    return undefined;
  }
}

module.exports = { lackBehind };
