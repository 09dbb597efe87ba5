// XMLHttpRequest.

const browser = require('native:browser');
const { Event, defineEventHandler, trusted } = require('../../web/event-target');
const { defineInterface } = require('../../web/interface');
const { dispatchOnStack, fire } = require('../dispatch');
const { extract } = require('./body');
const { Exchange, TOKEN, normalMethod, problemWithMethod, resolve } = require('./exchange');
const { XMLHttpRequestEventTarget, XMLHttpRequestUpload, progress } = require('./progress');
const { RESPONSE_TYPES } = require('./xhr-response');

/** @typedef {import('./exchange').Answer} Answer */
/** @typedef {(target: object, event: Event) => unknown} Dispatch */

const { DOMException } = /** @type {any} */ (globalThis);
const STATES = { UNSENT: 0, OPENED: 1, HEADERS_RECEIVED: 2, LOADING: 3, DONE: 4 };
const { UNSENT, OPENED, HEADERS_RECEIVED, LOADING, DONE } = STATES;
const IS_WINDOW = 'window' in globalThis;
const FROM_A_DOCUMENT = 'for synchronous requests made from a document.';

/** @type {Dispatch} For the events of a script's own call, which have no checkpoints between them. */
const onStack = (target, event) => dispatchOnStack(target, trusted(event));

/** @type {(action: string, why: string, name?: string) => Error} */
const refusal = (action, why, name = 'InvalidStateError') =>
  new DOMException(`Failed to ${action} 'XMLHttpRequest': ${why}`, name);

class XMLHttpRequest extends XMLHttpRequestEventTarget {
  #state = UNSENT;
  #request = { method: 'GET', url: '', isAsync: true };
  /** @type {Exchange | undefined} From `send` until the end. A listener may abort it, or start another. */
  #exchange;
  /** @type {Answer | undefined} From the arrival of the headers. */
  #answer;
  /** @type {{ value: unknown } | undefined} */
  #response;
  #responseType = '';
  /** @type {string | undefined} */
  #mimeType;
  #upload = new XMLHttpRequestUpload();
  /** How many bytes have yet to be uploaded. */
  #unsent = 0;
  #timeout = 0;
  #sentAt = 0;
  /** @type {number | undefined} */
  #timer;
  withCredentials = false;

  get readyState() { return this.#state; }
  get upload() { return this.#upload; }
  get status() { return this.#answer?.status ?? 0; }
  get statusText() { return this.#answer?.statusText ?? ''; }
  get responseURL() { return this.#answer?.url ?? ''; }
  get timeout() { return this.#timeout; }
  get responseType() { return this.#responseType; }

  set timeout(ms) {
    if (IS_WINDOW && !this.#request.isAsync) {
      throw refusal("set the 'timeout' property on", `Timeouts cannot be set ${FROM_A_DOCUMENT}`, 'InvalidAccessError');
    }
    this.#timeout = ms >>> 0;
    this.#resetTimer();
  }

  set responseType(type) {
    const action = "set the 'responseType' property on";
    if (type !== '' && !Object.hasOwn(RESPONSE_TYPES, type)) return;
    if (this.#state >= LOADING) {
      throw refusal(action, "The response type cannot be set if the object's state is LOADING or DONE.");
    }
    if (IS_WINDOW && !this.#request.isAsync) {
      throw refusal(action, `The response type cannot be changed ${FROM_A_DOCUMENT}`, 'InvalidAccessError');
    }
    this.#responseType = `${type}`;
  }

  get response() {
    const type = this.#responseType || 'text';
    if (!this.#answer || this.#state < (type === 'text' ? LOADING : DONE)) return type === 'text' ? '' : null;
    this.#response ??= { value: RESPONSE_TYPES[type](this.#answer.body, this.#finalMimeType()) };
    return this.#response.value;
  }

  get responseText() {
    if (this.#responseType === '' || this.#responseType === 'text') return this.response;
    const why = "The value is only accessible if the object's 'responseType' is '' or 'text'";
    throw refusal("read the 'responseText' property from", `${why} (was '${this.#responseType}').`);
  }

  get responseXML() {
    const isXml = this.#responseType === '' && this.#state === DONE && /xml/.test(this.#finalMimeType());
    if (isXml) return RESPONSE_TYPES.document(new Uint8Array(), 'text/xml');
    return this.#responseType === 'document' ? this.response : null;
  }

  /** @param {unknown} name */
  getResponseHeader(name) {
    return this.#answer?.headers.find(([each]) => each === `${name}`.toLowerCase())?.[1] ?? null;
  }

  getAllResponseHeaders() {
    return this.#answer?.headers.map(([name, value]) => `${name}: ${value}\r\n`).join('') ?? '';
  }

  /** @param {unknown} type */
  overrideMimeType(type) {
    this.#mimeType = `${type}`;
  }

  /** @type {(method: unknown, reference: unknown, isAsync?: unknown) => void} */
  open(method, reference, isAsync = undefined) {
    const action = "execute 'open' on";
    if (arguments.length < 2) {
      throw new TypeError(refusal(action, `2 arguments required, but only ${arguments.length} present.`).message);
    }
    const [name, url] = [`${method}`, resolve(`${reference}`)];
    const problem = problemWithMethod(name);
    if (problem) throw refusal(action, problem, TOKEN.test(name) ? 'SecurityError' : 'SyntaxError');
    if (!url) throw refusal(action, 'Invalid URL', 'SyntaxError');
    const request = { method: normalMethod(name), url, isAsync: arguments.length < 3 || Boolean(isAsync) };
    if (IS_WINDOW && !request.isAsync && (this.#timeout || this.#responseType)) {
      const what = this.#timeout ? 'a timeout' : 'a response type';
      throw refusal(action, `Synchronous requests from a document must not set ${what}.`, 'InvalidAccessError');
    }
    this.#discard();
    this.#request = request;
    if (this.#state !== OPENED) this.#enter(OPENED, onStack);
  }

  /** @type {(name: unknown, value: unknown) => void} No server sees the header, so it is only checked. */
  setRequestHeader(name, value) {
    const action = "execute 'setRequestHeader' on";
    this.#requireOpened(action);
    if (!TOKEN.test(`${name}`)) {
      throw refusal(action, `'${name}' is not a valid HTTP header field name.`, 'SyntaxError');
    }
    if (/[\0\n\r]/.test(`${value}`.trim())) {
      throw refusal(action, `'${value}' is not a valid HTTP header field value.`, 'SyntaxError');
    }
  }

  /** @param {unknown} [body] */
  send(body = null) {
    this.#requireOpened("execute 'send' on");
    const { method, url, isAsync } = this.#request;
    const size = body === null || method === 'GET' || method === 'HEAD' ? 0 : extract(body).bytes.length;
    const exchange = new Exchange(method, url);
    if (!isAsync) return this.#finishAtOnce(exchange);
    [this.#exchange, this.#unsent, this.#sentAt] = [exchange, size, browser.peekTime()];
    onStack(this, progress('loadstart'));
    if (this.#exchange === exchange && size > 0) onStack(this.#upload, progress('loadstart', 0, size));
    if (this.#exchange !== exchange) return;
    exchange.awaitHeaders(() => this.#receiveHeaders(exchange));
    this.#resetTimer();
  }

  abort() {
    if (this.#exchange) this.#fail('abort', onStack);
    if (this.#state !== DONE) return;
    this.#discard();
    this.#state = UNSENT;
  }

  /** @param {string} action */
  #requireOpened(action) {
    if (this.#state !== OPENED || this.#exchange) throw refusal(action, "The object's state must be OPENED.");
  }

  #finalMimeType() {
    return this.#mimeType ?? this.getResponseHeader('content-type') ?? '';
  }

  /** @type {(state: number, dispatch: Dispatch) => void} */
  #enter(state, dispatch) {
    this.#state = state;
    dispatch(this, new Event('readystatechange'));
  }

  /** A timeout counts from `send`, even if it is set later. */
  #resetTimer() {
    if (this.#timer !== undefined) browser.cancel(this.#timer);
    this.#timer = undefined;
    if (!this.#exchange || this.#timeout === 0) return;
    const left = Math.max(0, Math.ceil(this.#timeout - (browser.peekTime() - this.#sentAt)));
    this.#timer = browser.setTimeout(() => this.#fail('timeout', fire), left, 'xhr.timeout');
  }

  #stop() {
    this.#exchange?.cancel();
    this.#exchange = undefined;
    this.#resetTimer();
  }

  #discard() {
    this.#stop();
    this.#answer = this.#response = undefined;
  }

  /** @param {Exchange} exchange */
  #finishAtOnce({ answer }) {
    [this.#answer, this.#state] = [answer, DONE];
    if (!answer) throw refusal("execute 'send' on", `Failed to load '${this.#request.url}'.`, 'NetworkError');
    this.#finish(answer, onStack);
  }

  /** @param {Exchange} exchange */
  #receiveHeaders(exchange) {
    const { answer } = exchange;
    if (!answer) return this.#fail('error', fire);
    const size = this.#unsent;
    this.#unsent = 0;
    if (size > 0) for (const type of ['progress', 'load', 'loadend']) fire(this.#upload, progress(type, size));
    if (this.#exchange !== exchange) return;
    this.#answer = answer;
    const receiveBody = () => this.#receiveBody(exchange, answer);
    // Unlike with `fetch`, a small body comes with its headers: in the next task, or for a data: URL in this one.
    if (!exchange.isLocal) exchange.awaitBody(receiveBody, true);
    this.#enter(HEADERS_RECEIVED, fire);
    if (exchange.isLocal && this.#exchange === exchange) receiveBody();
  }

  /** @type {(exchange: Exchange, answer: Answer) => void} */
  #receiveBody(exchange, answer) {
    if (answer.body.length > 0) {
      this.#enter(LOADING, fire);
      fire(this, progress('progress', this.#answer?.body.length));
    }
    if (this.#exchange === exchange) this.#finish(answer, fire);
  }

  /** @type {(answer: Answer, dispatch: Dispatch) => void} */
  #finish(answer, dispatch) {
    this.#stop();
    this.#enter(DONE, dispatch);
    if (this.#answer !== answer) return;
    for (const type of ['load', 'loadend']) dispatch(this, progress(type, answer.body.length));
  }

  /** @type {(type: 'abort' | 'error' | 'timeout', dispatch: Dispatch) => void} */
  #fail(type, dispatch) {
    const targets = this.#unsent > 0 ? [this.#upload, this] : [this];
    this.#discard();
    this.#enter(DONE, dispatch);
    for (const target of targets) for (const each of [type, 'loadend']) dispatch(target, progress(each));
  }
}
for (const [name, value] of Object.entries(STATES)) {
  Object.defineProperty(XMLHttpRequest, name, { value, enumerable: true });
  Object.defineProperty(XMLHttpRequest.prototype, name, { value, enumerable: true });
}
defineEventHandler(XMLHttpRequest.prototype, 'readystatechange');
defineInterface(XMLHttpRequest, 'readyState status');

module.exports = { XMLHttpRequest };
