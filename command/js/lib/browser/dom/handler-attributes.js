// Attributes such as `onclick="…"`.

const { scriptName } = require('native:realm');
const { listenersOf } = require('../../web/event-target');
const { tokensIn } = require('./item');
const { wrap } = require('./wrappers');

/** @typedef {import('./item').Item} Item */

const HANDLED = tokensIn(`animationend blur change click contextmenu dblclick error focus input keydown keypress keyup
  load mousedown mouseenter mouseleave mousemove mouseout mouseover mouseup pointerdown pointerenter pointerleave
  pointermove pointerout pointerover pointerup reset resize scroll submit transitionend wheel`);
/** On `<body>`, handlers for these events are set on the window. */
const WINDOW_EVENTS = /^(blur|error|focus|load|message|pageshow|rejectionhandled|resize|scroll|unhandledrejection)$/;

/** @type {(item: Item, name: string, code: string) => Function} */
function compile(item, name, code) {
  /** @type {(name: string, source: string) => any} */
  const runScript = require('native:modules').runScript;
  // `explain` knows the wrapper by its name, and leaves it out.
  const head = `(function $wrapper$() { with (document) with (this) return { ${name}: function (event) {`;
  const source = `${head}${code}\n} }.${name}; })`;
  const { endOfLine, inPlace, nameUnplaced, text } = require('./source');
  if (item.state.line === undefined) {
    const file = nameUnplaced('handler');
    require('native:html').declarePage(file, code);
    return runScript(file, source).call(wrap(item));
  }
  const end = endOfLine(item.state.line);
  // Code that was written with character references will not be found in the page's text.
  const start = text.lastIndexOf(code, end);
  const at = start < 0 ? end : start;
  const padded = inPlace(scriptName, source, Math.max(at - head.length, text.lastIndexOf('\n', at - 1) + 1));
  return runScript(scriptName, padded).call(wrap(item));
}

/** @type {(item: Item, name: string, code: string | null) => void} */
function setFromAttribute(item, name, code) {
  const type = name.slice('on'.length);
  const isWindowHandler = item.name === 'body' && WINDOW_EVENTS.test(type);
  if (!isWindowHandler && !HANDLED.includes(type)) return;
  /** @type {Function | undefined} */
  let compiled;
  /** @type {(this: unknown, ...values: unknown[]) => unknown} */
  function inlineHandler(...values) {
    return (compiled ??= compile(item, name, `${code}`)).apply(this, values);
  }
  listenersOf(isWindowHandler ? globalThis : wrap(item)).setHandler(type, code === null ? null : inlineHandler);
}

module.exports = { HANDLED, setFromAttribute };
