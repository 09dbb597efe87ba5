// Headers.

const { defineInterface, isObject } = require('../../web/interface');
const { TOKEN } = require('./exchange');

const CONSTRUCTING = "Failed to construct 'Headers'";

/** @type {WeakSet<Headers>} Those of a response that was fetched. */
const immutable = new WeakSet();

/** @param {string} method */
const executing = (method) => `Failed to execute '${method}' on 'Headers'`;

/** @type {(name: unknown, failure: string) => string} */
function toName(name, failure) {
  if (!TOKEN.test(`${name}`)) throw new TypeError(`${failure}: Invalid name`);
  return `${name}`.toLowerCase();
}

/** @type {(value: unknown, failure: string) => string} */
function toValue(value, failure) {
  const text = `${value}`.replace(/^[\t\n\r ]+|[\t\n\r ]+$/g, '');
  if (/[\0\n\r\u0100-\uffff]/.test(text)) throw new TypeError(`${failure}: Invalid value`);
  return text;
}

class Headers {
  /** @type {Map<string, string[]>} */
  #values = new Map();

  /** @param {any} [init] */
  constructor(init = {}) {
    if (!isObject(init)) throw new TypeError(`${CONSTRUCTING}: The provided value is not a record or a sequence.`);
    for (const pair of /** @type {any} */ (Symbol.iterator in init ? init : Object.entries(init))) {
      const parts = isObject(pair) ? Array.from(/** @type {any} */ (pair)) : [];
      if (parts.length !== 2) throw new TypeError(`${CONSTRUCTING}: Invalid value`);
      this.#add(toName(parts[0], CONSTRUCTING), toValue(parts[1], CONSTRUCTING));
    }
  }

  /** @type {(name: string, value: string) => void} */
  #add(name, value) {
    this.#values.set(name, [...(this.#values.get(name) ?? []), value]);
  }

  /** @type {(name: unknown, method: string) => string} */
  #nameToChange(name, method) {
    if (immutable.has(this)) throw new TypeError(`${executing(method)}: Headers are immutable`);
    return toName(name, executing(method));
  }

  /** @type {(name: unknown, value: unknown) => void} */
  append(name, value) {
    this.#add(this.#nameToChange(name, 'append'), toValue(value, executing('append')));
  }

  /** @type {(name: unknown, value: unknown) => void} */
  set(name, value) {
    this.#values.set(this.#nameToChange(name, 'set'), [toValue(value, executing('set'))]);
  }

  /** @param {unknown} name */
  delete(name) {
    this.#values.delete(this.#nameToChange(name, 'delete'));
  }

  /** @param {unknown} name */
  get(name) {
    return this.#values.get(toName(name, executing('get')))?.join(', ') ?? null;
  }

  /** @param {unknown} name */
  has(name) {
    return this.#values.has(toName(name, executing('has')));
  }

  getSetCookie() {
    return [...(this.#values.get('set-cookie') ?? [])];
  }

  /** Sorted by name. Only cookies are not joined. */
  #pairs() {
    return [...this.#values].sort(([one], [other]) => (one < other ? -1 : 1)).flatMap(([name, values]) =>
      (name === 'set-cookie' ? values : [values.join(', ')]).map((value) => [name, value]));
  }

  entries() { return this.#pairs().values(); }
  keys() { return this.#pairs().map(([name]) => name).values(); }
  values() { return this.#pairs().map(([, value]) => value).values(); }
  [Symbol.iterator]() { return this.#pairs().values(); }

  /** @type {(callback: Function, self?: unknown) => void} */
  forEach(callback, self = undefined) {
    for (const [name, value] of this.#pairs()) callback.call(self, value, name, this);
  }
}
defineInterface(Headers);

module.exports = { Headers, immutable };
