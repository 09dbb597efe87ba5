// node:querystring. `parse` and `stringify` use whatever a script has put in place of `unescape` and `escape`.

const ESCAPE = /%([\da-f]{2})/gi;

/** @param {any} value */
function escape(value) {
  const text = typeof value === 'object' ? String(value) : value + '';
  if (text.isWellFormed()) return encodeURIComponent(text);
  throw require('../shared/errors').nodeError(URIError, 'ERR_INVALID_URI', 'URI malformed');
}

/** @type {(text: string, decodeSpaces?: boolean) => any} Keeps a malformed escape as it is. */
function unescapeBuffer(text, decodeSpaces) {
  const spaced = decodeSpaces ? text.replaceAll('+', ' ') : text;
  const bytes = spaced.replace(ESCAPE, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return require('./buffer').Buffer.from(bytes, 'latin1');
}

/** @type {(text: string, decodeSpaces?: boolean) => string} */
function unescape(text, decodeSpaces) {
  try {
    return decodeURIComponent(text);
  } catch {
    return querystring.unescapeBuffer(text, decodeSpaces).toString();
  }
}

/** @param {unknown} value */
const asText = (value) =>
  (['string', 'boolean', 'bigint'].includes(typeof value) || Number.isFinite(value) ? `${value}` : '');

/** @type {(object: any, separator?: string, equals?: string, options?: any) => string} */
function stringify(object, separator, equals, options) {
  if (typeof object !== 'object' || object === null) return '';
  const encode = typeof options?.encodeURIComponent === 'function' ? options.encodeURIComponent : querystring.escape;
  return Object.entries(object).flatMap(([key, values]) => {
    const start = encode(key) + (equals || '=');
    return Array.from(Array.isArray(values) ? values : [values], (value) => start + encode(asText(value)));
  }).join(separator || '&');
}

/** @type {(decode: (text: string) => string) => (text: string) => string} */
const decoderFor = (decode) => (text) => {
  if (decode === unescape) {
    const spaced = text.replaceAll('+', ' ');
    return spaced.search(ESCAPE) < 0 ? spaced : unescape(spaced);
  }
  const escaped = text.replaceAll('+', '%20');
  try {
    return escaped && decode(escaped);
  } catch {
    return querystring.unescape(escaped, true);
  }
};

/** @type {(query: unknown, separator?: unknown, equals?: unknown, options?: any) => Record<string, any>} */
function parse(query, separator, equals, options) {
  const result = Object.create(null);
  if (typeof query !== 'string') return result;
  const maxKeys = typeof options?.maxKeys === 'number' ? options.maxKeys : 1000;
  const custom = options?.decodeURIComponent;
  const decode = decoderFor(typeof custom === 'function' ? custom : querystring.unescape);
  const sign = String(equals || '=');
  const limit = Number.isInteger(maxKeys) && maxKeys > 0 ? maxKeys : Infinity;
  for (const pair of query.split(String(separator || '&')).slice(0, limit).filter(Boolean)) {
    const at = pair.indexOf(sign);
    const key = decode(at < 0 ? pair : pair.slice(0, at));
    const value = at < 0 ? '' : decode(pair.slice(at + sign.length));
    if (result[key] === undefined) result[key] = value;
    else if (Array.isArray(result[key])) result[key].push(value);
    else result[key] = [result[key], value];
  }
  return result;
}

const querystring = { unescapeBuffer, unescape, escape, stringify, encode: stringify, parse, decode: parse };

module.exports = querystring;
