// URLSearchParams.

/** @typedef {[name: string, value: string]} Pair */
/** @typedef {{ read: () => string, write: (query: string) => void }} Owner The URL whose query this is. */

const { parseQuery, serializeQuery } = require('native:url');
const { uncloneable } = require('./clone/marks');

const errors = () => require('../shared/errors');

/** @param {unknown} value */
const asText = (value) => `${value}`.toWellFormed();

/** @type {(query: string) => Pair[]} */
const parse = (query) => parseQuery(query.replace(/^\?/, ''));

/** @type {(entry: any) => Pair} */
function asPair(entry) {
  const items = typeof entry === 'object' && entry?.[Symbol.iterator] ? [...entry] : [];
  if (items.length === 2) return [asText(items[0]), asText(items[1])];
  throw errors().nodeError(TypeError, 'ERR_INVALID_TUPLE', 'Each query pair must be an iterable [name, value] tuple');
}

/** @type {(count: number, ...names: string[]) => void} */
function requireArguments(count, ...names) {
  if (count >= names.length) return;
  const message = `The "${names.join('" and "')}" argument${names.length > 1 ? 's' : ''} must be specified`;
  throw errors().nodeError(TypeError, 'ERR_MISSING_ARGS', message);
}

/** @type {(name: unknown, value?: unknown) => (pair: Pair) => boolean} */
function matching(name, value) {
  const [wantedName, wantedValue] = [asText(name), value === undefined ? undefined : asText(value)];
  return (pair) => pair[0] === wantedName && (wantedValue === undefined || pair[1] === wantedValue);
}

/** @type {(owner: Owner) => URLSearchParams} */
let paramsOf;

class URLSearchParams {
  /** @type {Pair[]} */
  #list = [];
  /** @type {Owner | undefined} */
  #owner;
  /** The owner's query when the list was last in step with it. */
  #query = '';

  static {
    paramsOf = (owner) => {
      const params = new URLSearchParams();
      params.#owner = owner;
      return params;
    };
  }

  /** @param {any} [init] */
  constructor(init = '') {
    uncloneable.add(this);
    if (Object(init) !== init) this.#list = parse(asText(init));
    else this.#list = Array.from(init[Symbol.iterator] ? init : Object.entries(init), asPair);
  }

  get #pairs() {
    const query = this.#owner?.read() ?? '';
    if (query !== this.#query) [this.#query, this.#list] = [query, parse(query)];
    return this.#list;
  }

  set #pairs(pairs) {
    this.#list = pairs;
    this.#owner?.write(serializeQuery(pairs));
    this.#query = this.#owner?.read() ?? '';
  }

  get size() {
    return this.#pairs.length;
  }

  /** @type {(name: unknown, value: unknown) => void} */
  append(name, value) {
    requireArguments(arguments.length, 'name', 'value');
    const pairs = this.#pairs;
    pairs.push([asText(name), asText(value)]);
    this.#pairs = pairs;
  }

  /** @type {(name: unknown, value?: unknown) => void} */
  delete(name, value = undefined) {
    requireArguments(arguments.length, 'name');
    const matches = matching(name, value);
    this.#pairs = this.#pairs.filter((pair) => !matches(pair));
  }

  /** @param {unknown} name */
  get(name) {
    requireArguments(arguments.length, 'name');
    return this.#pairs.find(matching(name))?.[1] ?? null;
  }

  /** @param {unknown} name */
  getAll(name) {
    requireArguments(arguments.length, 'name');
    return this.#pairs.filter(matching(name)).map(([, value]) => value);
  }

  /** @type {(name: unknown, value?: unknown) => boolean} */
  has(name, value = undefined) {
    requireArguments(arguments.length, 'name');
    return this.#pairs.some(matching(name, value));
  }

  /** @type {(name: unknown, value: unknown) => void} */
  set(name, value) {
    requireArguments(arguments.length, 'name', 'value');
    const matches = matching(name);
    const first = this.#pairs.findIndex(matches);
    const others = this.#pairs.filter((pair) => !matches(pair));
    this.#pairs = others.toSpliced(first < 0 ? others.length : first, 0, [asText(name), asText(value)]);
  }

  sort() {
    this.#pairs = this.#pairs.toSorted(([a], [b]) => Number(a > b) - Number(a < b));
  }

  /** @type {(callback: (value: string, name: string, params: this) => void, thisArg?: unknown) => void} */
  forEach(callback, thisArg = undefined) {
    require('../shared/validate').validateFunction(callback, 'callback');
    for (const [name, value] of this.entries()) callback.call(thisArg, value, name, this);
  }

  * entries() {
    for (let index = 0; index < this.#pairs.length; index++) yield [...this.#pairs[index]];
  }

  keys() {
    return this.entries().map(([name]) => name);
  }

  values() {
    return this.entries().map(([, value]) => value);
  }

  [Symbol.iterator]() {
    return this.entries();
  }

  toString() {
    return serializeQuery(this.#pairs);
  }

  get [Symbol.toStringTag]() {
    return 'URLSearchParams';
  }

  /** @type {(depth: number, options: object, inspect: Function) => string} */
  [Symbol.for('nodejs.util.inspect.custom')](depth, options, inspect) {
    if (depth < 0) return '[Object]';
    const shown = this.#pairs.map((pair) => pair.map((text) => inspect(text, options)).join(' => '));
    return `URLSearchParams {${shown.length > 0 ? ` ${shown.join(', ')} ` : ''}}`;
  }
}

module.exports = { URLSearchParams, asText, paramsOf, requireArguments };
