// Splits a URL into the fields of the legacy `Url`, and joins them again. These rules are older than the URL standard.

const { validateString } = require('../../../shared/validate');
const querystring = require('../../querystring');

/** @type {(protocol: any) => boolean} Whether `//` must come before this protocol's host. */
const needsSlashes = (protocol) => /^(https?|ftp|gopher|file|wss?):?$/.test(protocol);

/** @param {string} character */
const percentEncode = (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;

/** @type {(text: string, pattern: RegExp) => [string, string]} The second part starts at the first match. */
function cutAt(text, pattern) {
  const at = text.search(pattern);
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at)];
}

/** @param {string} hostname */
const isBracketed = (hostname) => hostname.startsWith('[') && hostname.endsWith(']');

let hasWarnedOfPort = false;

/** @param {string} input */
function warnOfPort(input) {
  if (hasWarnedOfPort) return;
  hasWarnedOfPort = true;
  const message = `The URL ${input} is invalid. Future versions of Node.js will throw an error.`;
  require('../../process').emitWarning(message, 'DeprecationWarning', 'DEP0170');
}

/** @type {(hostname: string, input: string) => string} */
function checkedHostname(hostname, input) {
  if (hostname.length > 255) return '';
  if (/[^\0-\x7f]/.test(hostname)) {
    throw require('../../../shared/unsupported').unsupported('international domain names in URLs');
  }
  if (hostname.includes('\0') || (!isBracketed(hostname) && /[[\]]/.test(hostname))) {
    const error = require('../../../shared/errors').nodeError(TypeError, 'ERR_INVALID_URL', 'Invalid URL');
    throw Object.assign(error, { input });
  }
  return hostname.toLowerCase();
}

/** @type {(url: any, text: string, input: string) => string} Returns what follows the host. */
function readAuthority(url, text, input) {
  const [spaced, tail] = cutAt(text, /[/?#]/);
  const authority = spaced.replace(/[\t\n\r]/g, '');
  const at = authority.lastIndexOf('@');
  if (at >= 0) url.auth = decodeURIComponent(authority.slice(0, at));
  const [host, junk] = cutAt(authority.slice(at + 1), /[ "%';<>\\^`{|}]/);
  const [name, port] = cutAt(host, /:\d*$/);
  if (port.length > 1) url.port = port.slice(1);
  // A port that is not a number becomes the start of the path.
  const [valid, badPort] = isBracketed(name) ? [name, ''] : cutAt(name, /:/);
  if (badPort) warnOfPort(input);
  const hostname = checkedHostname(valid, input);
  url.host = url.port ? `${hostname}:${url.port}` : hostname;
  url.hostname = isBracketed(name) ? hostname.slice(1, -1) : hostname;
  const rest = badPort + junk + tail;
  return (badPort || isBracketed(name)) && !rest.startsWith('/') ? `/${rest}` : rest;
}

/** @type {(url: any, text: string, parsesQuery: unknown) => void} */
function readPath(url, text, parsesQuery) {
  const [path, hash] = cutAt(text, /#/);
  const [pathname, search] = cutAt(path, /\?/);
  url.hash = hash || null;
  url.search = search || null;
  if (parsesQuery) url.query = querystring.parse(search.slice(1));
  else if (search) url.query = search.slice(1);
  url.pathname = pathname || (needsSlashes(url.protocol) && url.hostname ? '/' : null);
  url.path = (url.pathname ?? '') + search || null;
}

/** @type {(url: any, input: string, parsesQuery?: unknown, slashesDenoteHost?: unknown) => void} */
function parseInto(url, input, parsesQuery, slashesDenoteHost) {
  validateString(input, 'url');
  const [start, end] = cutAt(input.replace(/^[\0- \xa0\ufeff]+|[\0- \xa0\ufeff]+$/g, ''), /[?#]/);
  let rest = start.replaceAll('\\', '/') + end;
  // Node escapes nothing in a plain path.
  if (!slashesDenoteHost && /^\/(?!\/\/)[^\s#]*$/.test(rest) && !start.includes('@')) {
    readPath(url, rest, parsesQuery);
    url.href = rest;
    return;
  }
  const [scheme] = /^[a-z\d.+-]+:/i.exec(rest) ?? [''];
  if (scheme) url.protocol = scheme.toLowerCase();
  rest = rest.slice(scheme.length);
  if (url.protocol !== 'javascript:') {
    if (rest.startsWith('//') && (scheme || slashesDenoteHost || /^\/\/[^@/]+@[^@/]/.test(rest))) {
      url.slashes = true;
      rest = readAuthority(url, rest.slice(2), input);
    } else if (scheme && !needsSlashes(scheme)) {
      rest = readAuthority(url, rest, input);
    }
    rest = rest.replace(/[\t\n\r "'<>\\^`{|}]/g, percentEncode);
  }
  readPath(url, rest, parsesQuery);
  url.href = url.format();
}

/** @type {(prefix: string, text: string) => string} */
const startingWith = (prefix, text) => (!text || text.startsWith(prefix) ? text : prefix + text);

/** @param {any} url */
function formatAuthority({ auth, host, hostname, port }) {
  if (!host && !hostname) return '';
  const user = auth ? `${querystring.escape(auth).replaceAll('%3A', ':')}@` : '';
  if (host) return user + host;
  const name = hostname.includes(':') && !isBracketed(hostname) ? `[${hostname}]` : hostname;
  return user + name + (port ? `:${port}` : '');
}

/** @param {any} url Any object with some of the fields. */
function formatParts(url) {
  const protocol = url.protocol ? `${url.protocol}`.replace(/:?$/, ':') : '';
  const authority = formatAuthority(url);
  const pathname = `${url.pathname || ''}`.replace(/[#?]/g, percentEncode);
  const query = querystring.stringify(url.query);
  const search = `${url.search || (query && `?${query}`)}`.replaceAll('#', '%23');
  const place = url.slashes || (authority && needsSlashes(protocol))
    ? `//${authority}${startingWith('/', pathname)}`
    : (protocol === 'file:' ? '//' : authority) + pathname;
  return protocol + place + startingWith('?', search) + startingWith('#', `${url.hash || ''}`);
}

module.exports = { formatParts, needsSlashes, parseInto };
