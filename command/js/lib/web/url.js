// URL. The parsing is native.

const native = require('native:url');
const { uncloneable } = require('./clone/marks');
const { URLSearchParams, asText, paramsOf, requireArguments } = require('./url-search-params');

/** In the order that the binding gives them. */
const PARTS = [
  'href', 'origin', 'protocol', 'username', 'password', 'host', 'hostname', 'port', 'pathname', 'search', 'hash',
];
const SEARCH = PARTS.indexOf('search');
const INTERNATIONAL_HOST = /^\s*(?:(?:https?|wss?|ftp|file):)?\/\/[^/?#]*(?:[^\0-\x7f]|xn--|%[c-f][\da-f])/i;

/** @type {(input: unknown, base?: unknown) => string[] | undefined} */
function tryParse(input, base) {
  /** @type {[string, string | undefined]} */
  const texts = [asText(input), base === undefined ? undefined : asText(base)];
  const parts = native.parse(texts[0], texts[1]);
  if (!parts && texts.some((text) => INTERNATIONAL_HOST.test(text ?? ''))) {
    throw require('../shared/unsupported').unsupported('international domain names in URLs');
  }
  return parts;
}

/** @type {(input: unknown, base?: unknown) => string[]} */
function parse(input, base) {
  const parts = tryParse(input, base);
  if (parts) return parts;
  const details = { code: 'ERR_INVALID_URL', input: `${input}`, ...(base !== undefined && { base: `${base}` }) };
  throw Object.assign(new TypeError('Invalid URL'), details);
}

class URL {
  #parts;
  /** @type {unknown} */
  #searchParams;

  /**
   * @param {unknown} url
   * @param {unknown} [base]
   */
  constructor(url, base = undefined) {
    requireArguments(arguments.length, 'url');
    this.#parts = parse(url, base);
    uncloneable.add(this);
  }

  static {
    for (const [index, part] of PARTS.entries()) {
      /** @type {ThisType<URL> & PropertyDescriptor} */
      const accessors = {
        get() {
          return this.#parts[index];
        },
        set(value) {
          this.#update(part, asText(value));
        },
      };
      if (part === 'origin') delete accessors.set;
      Object.defineProperty(this.prototype, part, { ...accessors, enumerable: true, configurable: true });
    }
  }

  /** @type {(url: unknown, base?: unknown) => boolean} */
  static canParse(url, base = undefined) {
    requireArguments(arguments.length, 'url');
    return tryParse(url, base) !== undefined;
  }

  /** @type {(url: unknown, base?: unknown) => URL | null} */
  static parse(url, base = undefined) {
    requireArguments(arguments.length, 'url');
    return tryParse(url, base) ? new URL(url, base) : null;
  }

  /** @type {(part: string, value: string) => void} */
  #update(part, value) {
    this.#parts = part === 'href' ? parse(value) : (native.update(this.#parts[0], part, value) ?? this.#parts);
  }

  get searchParams() {
    const write = (/** @type {string} */ query) => this.#update('search', query);
    return (this.#searchParams ??= paramsOf({ read: () => this.#parts[SEARCH], write }));
  }

  toString() {
    return this.#parts[0];
  }

  toJSON() {
    return this.#parts[0];
  }

  get [Symbol.toStringTag]() {
    return 'URL';
  }

  /** @type {(depth: number, options: object, inspect: Function) => string} */
  [Symbol.for('nodejs.util.inspect.custom')](depth, options, inspect) {
    if (depth < 0) return `${this.constructor.name} {}`;
    const { hash, ...before } = Object.fromEntries(PARTS.map((part, index) => [part, this.#parts[index]]));
    return `${this.constructor.name} ${inspect({ ...before, searchParams: this.searchParams, hash }, options)}`;
  }
}

require('../shared/unsupported').declareMissing(URL, 'URL', 'createObjectURL revokeObjectURL');

module.exports = { URL, URLSearchParams };
