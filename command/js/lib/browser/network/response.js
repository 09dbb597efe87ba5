// Response.

const { defineInterface } = require('../../web/interface');
const { contentToClone, defineBodyMembers, setBody, setContent } = require('./body');
const { resolve } = require('./exchange');
const { Headers, immutable } = require('./headers');

const CONSTRUCTING = "Failed to construct 'Response'";

/** @typedef {{ type: string, url: string, status: number, statusText: string, headers: any }} State */

/** @type {(state: Partial<State>, content?: any) => Response} One whose headers a script cannot change. */
let makeResponse;

class Response {
  /** @type {State} */
  #state;

  /**
   * @param {unknown} [body]
   * @param {any} [init]
   */
  constructor(body = null, init = undefined) {
    const { headers, status: given = 200, statusText = '' } = init ?? {};
    const status = given & 0xffff;
    if (status < 200 || status > 599) {
      throw new RangeError(`${CONSTRUCTING}: The status provided (${status}) is outside the range [200, 599].`);
    }
    this.#state = { type: 'default', url: '', status, statusText: `${statusText}`, headers: new Headers(headers) };
    if (body === null) return;
    if ([204, 205, 304].includes(status)) {
      throw new TypeError(`${CONSTRUCTING}: Response with null body status cannot have body`);
    }
    setBody(this, body);
  }

  static {
    makeResponse = (state, content) => {
      const response = new Response();
      Object.assign(response.#state, state, { headers: new Headers(state.headers) });
      immutable.add(response.#state.headers);
      setContent(response, content);
      return response;
    };
  }

  static error() {
    return makeResponse({ type: 'error', status: 0 });
  }

  /** @type {(data: unknown, init?: any) => Response} */
  static json(data, init = undefined) {
    const [text, headers] = [JSON.stringify(data), new Headers(init?.headers)];
    if (text === undefined) {
      throw new TypeError("Failed to execute 'json' on 'Response': The data is not JSON serializable");
    }
    if (!headers.has('content-type')) headers.set('content-type', 'application/json');
    return new Response(text, { status: init?.status, statusText: init?.statusText, headers });
  }

  /** @type {(url: unknown, status?: number) => Response} */
  static redirect(url, status = 302) {
    const [location, failure] = [resolve(`${url}`), "Failed to execute 'redirect' on 'Response'"];
    if (!location) throw new TypeError(`${failure}: Failed to parse URL from ${url}`);
    if (![301, 302, 303, 307, 308].includes(status)) throw new RangeError(`${failure}: Invalid status code`);
    return makeResponse({ status, headers: { location } });
  }

  get type() { return this.#state.type; }
  get url() { return this.#state.url; }
  get redirected() { return false; }
  get status() { return this.#state.status; }
  get ok() { return this.#state.status >= 200 && this.#state.status < 300; }
  get statusText() { return this.#state.statusText; }
  get headers() { return this.#state.headers; }

  clone() {
    const copy = makeResponse(this.#state, contentToClone(this, 'Response'));
    if (!immutable.has(this.#state.headers)) immutable.delete(copy.#state.headers);
    return copy;
  }
}
defineBodyMembers(Response);
defineInterface(Response, 'type url status ok');

module.exports = { Response, makeResponse };
