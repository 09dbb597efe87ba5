// How strings, numbers and the other primitives are shown.

/** @import { Walk } from './types' */

/** @type {Record<string, string>} */
const SHORT_ESCAPES = { '\b': '\\b', '\t': '\\t', '\n': '\\n', '\f': '\\f', '\r': '\\r', '\\': '\\\\' };
const UNPRINTABLE = /[\p{Cc}\p{Cs}\\]/gu;
const SHORTEST_SPLIT_STRING = 17;

/** @param {string} character */
function escapeCharacter(character) {
  const hex = character.charCodeAt(0).toString(16);
  return SHORT_ESCAPES[character] ?? (hex.length > 2 ? `\\u${hex}` : `\\x${hex.toUpperCase().padStart(2, '0')}`);
}

/** @param {string} text */
const escape = (text) => text.replace(UNPRINTABLE, escapeCharacter);

/**
 * Picks the quotation mark that needs no escaping.
 * @param {string} text
 */
function quote(text) {
  const body = escape(text);
  if (!text.includes("'")) return `'${body}'`;
  if (!text.includes('"')) return `"${body}"`;
  if (!text.includes('`') && !text.includes('${')) return `\`${body}\``;
  return `'${body.replaceAll("'", "\\'")}'`;
}

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** @type {(walk: Walk, whole: string) => string} */
function showString(walk, whole) {
  const cut = whole.length - walk.maxStringLength;
  const text = cut > 0 ? whole.slice(0, walk.maxStringLength) : whole;
  const isLong = text.length >= SHORTEST_SPLIT_STRING && text.length > walk.breakLength - walk.indent - 4;
  const lines = isLong && walk.compact !== true ? text.split(/(?<=\n)/) : [text];
  const shown = lines.map((line) => walk.stylize(quote(line), 'string')).join(` +\n${' '.repeat(walk.indent + 2)}`);
  return cut > 0 ? `${shown}... ${counted(cut, 'more character')}` : shown;
}

/** @type {(value: number | bigint, separate?: boolean) => string} */
function numeral(value, separate) {
  let text = Object.is(value, -0) ? '-0' : String(value);
  if (separate && !text.includes('e')) {
    const [whole, fraction] = text.split('.');
    text = whole.replace(/\B(?=(\d{3})+$)/g, '_') + (fraction ? `.${fraction.replace(/\d{3}\B/g, '$&_')}` : '');
  }
  return typeof value === 'bigint' ? `${text}n` : text;
}

/** @type {(walk: Walk, value: unknown) => string} */
function showPrimitive(walk, value) {
  if (typeof value === 'string') return showString(walk, value);
  const isNumeric = typeof value === 'number' || typeof value === 'bigint';
  const text = isNumeric ? numeral(value, walk.numericSeparator) : String(value);
  return walk.stylize(text, value === null ? 'null' : typeof value);
}

module.exports = { counted, escape, numeral, quote, showPrimitive };
