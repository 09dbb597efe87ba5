// The functions that `node:url` had before `URL`.

const { validateObject } = require('../../../shared/validate');
const { URL } = require('../../../web/url');
const { formatParts, parseInto } = require('./parts');

const FIELDS = 'protocol slashes auth host port hostname hash search query pathname path href'.split(' ');

/** @type {any} */
const Url = /** @this {any} */ function Url() {
  for (const field of FIELDS) this[field] = null;
};

Object.assign(Url.prototype, /** @type {Record<string, (this: any, ...args: any[]) => unknown>} */ ({
  parse(input, parseQueryString, slashesDenoteHost) {
    parseInto(this, input, parseQueryString, slashesDenoteHost);
    return this;
  },
  format() {
    return formatParts(this);
  },
  resolve(target) {
    return this.resolveObject(parse(target, false, true)).format();
  },
  resolveObject(target) {
    const url = Object.assign(new Url(), this);
    require('./resolve').resolveInto(url, typeof target === 'string' ? new Url().parse(target, false, true) : target);
    return url;
  },
}));

let hasWarned = false;

/** As in Node, a call from a package is let off. */
function warnOnce() {
  if (hasWarned || require('../../../shared/stack').position()[0].includes('/node_modules/')) return;
  hasWarned = true;
  const message = '`url.parse()` behavior is not standardized and prone to errors that have security implications. ' +
    'Use the WHATWG URL API instead. CVEs are not issued for `url.parse()` vulnerabilities.';
  require('../../process').emitWarning(message, 'DeprecationWarning', 'DEP0169');
}

/** @type {(input: unknown, parseQueryString?: boolean, slashesDenoteHost?: boolean) => any} */
function parse(input, parseQueryString, slashesDenoteHost) {
  warnOnce();
  return input instanceof Url ? input : new Url().parse(input, parseQueryString, slashesDenoteHost);
}

/** @type {(url: any, options: any) => string} */
function formatStandard(url, options) {
  if (!options) return url.href;
  validateObject(options, 'options');
  if (options.unicode && url.hostname.includes('xn--')) {
    throw require('../../../shared/unsupported').unsupported('international domain names in URLs');
  }
  /** @type {any} */
  const copy = new URL(url.href);
  if (!(options.auth ?? true)) copy.username = copy.password = '';
  if (!(options.search ?? true)) copy.search = '';
  if (!(options.fragment ?? true)) copy.hash = '';
  return copy.href;
}

/** @type {(url: unknown, options?: object) => string} */
function format(url, options) {
  if (typeof url === 'string') return parse(url).format();
  if (typeof url !== 'object' || url === null) {
    throw require('../../../shared/errors').invalidArgType('urlObject', ['Object', 'string'], url);
  }
  return url instanceof URL ? formatStandard(url, options) : formatParts(url);
}

/** @type {(base: unknown, target: unknown) => string} */
const resolve = (base, target) => parse(base, false, true).resolve(target);

/** @type {(base: unknown, target: unknown) => unknown} */
const resolveObject = (base, target) => (base ? parse(base, false, true).resolveObject(target) : target);

module.exports = { Url, format, parse, resolve, resolveObject };
