// Request.

const { AbortSignal } = require('../../web/abort');
const { defineInterface } = require('../../web/interface');
const { bodies, contentToClone, defineBodyMembers, setBody, setContent } = require('./body');
const { normalMethod, problemWithMethod, resolve } = require('./exchange');
const { Headers } = require('./headers');

/** The options that are only kept, since no server sees them, with their defaults. */
const SETTINGS = {
  cache: 'default', credentials: 'same-origin', integrity: '', keepalive: false, mode: 'cors', redirect: 'follow',
  referrer: 'about:client', referrerPolicy: '',
};

/** @type {WeakMap<object, Record<string, any>>} */
const states = new WeakMap();

/** @type {(request: object, input: any, init: any, failure: string) => void} */
function initialise(request, input, init, failure) {
  const refusal = (/** @type {string} */ why) => new TypeError(`${failure}: ${why}`);
  const inherited = states.get(input);
  const url = inherited?.url ?? resolve(`${input}`);
  if (!url) throw refusal(`Failed to parse URL from ${input}`);
  /** @type {Record<string, any>} */
  const state = { ...SETTINGS, method: 'GET', ...inherited, url };
  for (const name of [...Object.keys(SETTINGS), 'method', 'headers', 'signal']) {
    if (init?.[name] !== undefined) state[name] = init[name];
  }
  const problem = problemWithMethod(`${state.method}`);
  if (problem) throw refusal(problem);
  const signals = state.signal === undefined || state.signal === null ? [] : [state.signal];
  if (!signals.every((signal) => signal instanceof AbortSignal)) throw refusal("'signal' is not an AbortSignal.");
  const method = normalMethod(`${state.method}`);
  states.set(request, { ...state, method, headers: new Headers(state.headers), signal: AbortSignal.any(signals) });

  const [given, taken] = [init?.body ?? null, bodies.get(input)];
  if (given === null && !taken) return;
  if (method === 'GET' || method === 'HEAD') throw refusal('Request with GET/HEAD method cannot have body.');
  if (given !== null) return setBody(request, given);
  if (taken?.isUsed) throw refusal('Cannot construct a Request with a Request object that has already been used.');
  setContent(request, taken?.content);
  if (taken) taken.isUsed = true;
}

class Request {
  /**
   * @param {unknown} input
   * @param {unknown} [init]
   */
  constructor(input, init = undefined) {
    const failure = "Failed to construct 'Request'";
    if (arguments.length === 0) throw new TypeError(`${failure}: 1 argument required, but only 0 present.`);
    initialise(this, input, init, failure);
  }

  clone() {
    const [content, state] = [contentToClone(this, 'Request'), states.get(this)];
    const copy = new Request(state?.url, state);
    setContent(copy, content);
    return copy;
  }
}
for (const name of [...Object.keys(SETTINGS), 'url', 'method', 'headers', 'signal']) {
  Object.defineProperty(Request.prototype, name, { get() { return states.get(this)?.[name]; }, configurable: true });
}
defineBodyMembers(Request);
defineInterface(Request, 'method url');

/** @type {(input: unknown, init: unknown, failure: string) => Record<string, any>} What `fetch` is asked for. */
function toRequest(input, init, failure) {
  const request = Object.create(Request.prototype);
  initialise(request, input, init, failure);
  return request;
}

module.exports = { Request, toRequest };
