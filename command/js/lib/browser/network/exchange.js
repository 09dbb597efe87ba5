// One request and its answer, as `fetch` and XMLHttpRequest both make them. When the answer arrives is up to the loop.

const { cancel } = require('native:browser');
const native = require('native:fetch');
const realm = require('native:realm');
const { URL } = require('../../web/url');

/**
 * @typedef {{ type: string, url: string, status: number, statusText: string, headers: string[][], body: Uint8Array }}
 *   Answer
 */

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const LONGEST_LABEL = 80;

/** @type {Set<string>} */
const noted = new Set();

/** @type {(reference: string) => string | undefined} */
const resolve = (reference) => URL.parse(reference, native.base)?.toString();

/** @type {(method: string) => string} Only the standard methods are put in capitals. */
const normalMethod = (method) => (/^(delete|get|head|options|post|put)$/i.test(method) ? method.toUpperCase() : method);

/** @param {string} method */
function problemWithMethod(method) {
  if (!TOKEN.test(method)) return `'${method}' is not a valid HTTP method.`;
  return /^(connect|trace|track)$/i.test(method) ? `'${method}' HTTP method is unsupported.` : undefined;
}

/** @param {string} url */
function noteOffline(url) {
  if (noted.has(url)) return;
  noted.add(url);
  const flag = `--respond '${url.replaceAll("'", "'\\''")}=FILE'`;
  realm.write(2, `note: a request failed, since none reaches the network. To answer it, add ${flag}\n`);
}

class Exchange {
  /** @type {Answer | undefined} Nothing stands for a network error. */
  answer;
  /** Whether it needs no server. */
  isLocal;
  #label;
  /** @type {number | undefined} */
  #task;

  /**
   * @param {string} method
   * @param {string} href
   */
  constructor(method, href) {
    const [url] = href.split('#', 1);
    const shown = url.startsWith(native.root) ? url.slice(native.root.length - 1) : url;
    this.#label = `${method} ${shown.length > LONGEST_LABEL ? `${shown.slice(0, LONGEST_LABEL)}…` : shown}`;
    this.isLocal = url.startsWith('data:');
    const found = url.startsWith('blob:') && method !== 'GET' ? undefined : native.answer(url);
    if (found) {
      const [status, contentType, bytes] = found;
      const headers = this.isLocal ? [] : [['content-length', `${bytes.length}`]];
      headers.push(['content-type', contentType]);
      const body = method === 'HEAD' ? new Uint8Array() : bytes;
      const type = /^https?:/.test(url) && !url.startsWith(native.root) ? 'cors' : 'basic';
      this.answer = { type, url, status, statusText: status === 404 ? 'Not Found' : 'OK', headers, body };
    } else if (/^https?:/.test(url)) {
      noteOffline(url);
    }
  }

  /** @param {() => void} callback It also runs if the request has failed. */
  awaitHeaders(callback) {
    this.#task = native.receiveHeaders(callback, this.isLocal, this.#label);
  }

  /** @type {(callback: () => void, isAtHand?: boolean) => void} */
  awaitBody(callback, isAtHand = false) {
    this.#task = native.receiveBody(callback, isAtHand, this.#label);
  }

  cancel() {
    if (this.#task !== undefined) cancel(this.#task);
  }
}

module.exports = { Exchange, TOKEN, normalMethod, problemWithMethod, resolve };
