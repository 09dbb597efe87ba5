// window.postMessage. The only window is the page's own.

const { queueWindowMessage } = require('native:browser');
const { deserialize } = require('../../web/clone/deserialize');
const marks = require('../../web/clone/marks');
const { serialize } = require('../../web/clone/serialize');
const { createMessageEvent } = require('../../web/message-event');
const { fire } = require('../dispatch');
const { requireMessage, toTransferList } = require('./arguments');

const { DOMException } = /** @type {any} */ (globalThis);
/** The origin of a page that was loaded from a file. */
const ORIGIN = 'null';

/** @param {string} target */
function isThisWindow(target) {
  if (target === '*' || target === '/') return true;
  const url = require('../../web/url').URL.parse(target);
  if (url) return target.toLowerCase().startsWith('file:');
  const problem = `Invalid target origin '${target}' in a call to 'postMessage'.`;
  throw new DOMException(`Failed to execute 'postMessage' on 'Window': ${problem}`, 'SyntaxError');
}

/** @type {(message: unknown, options?: any, transferList?: unknown) => void} */
exports.postMessage = function postMessage(message, options = undefined, transferList = undefined) {
  requireMessage('Window', arguments.length);
  const hasOptions = arguments.length < 3 && (marks.isObject(options) || options === undefined || options === null);
  const { targetOrigin = '/', transfer } = hasOptions
    ? Object(options)
    : { targetOrigin: `${options}`, transfer: transferList };
  const { data, ports: given } = serialize(message, toTransferList('Window', transfer));
  const ports = given?.map((port) => /** @type {any} */ (marks.ports.get(port)).move());
  if (!isThisWindow(`${targetOrigin}`)) return;
  queueWindowMessage(() => {
    fire(globalThis, createMessageEvent('message', deserialize(data, ports), ports, globalThis, ORIGIN));
  });
};
