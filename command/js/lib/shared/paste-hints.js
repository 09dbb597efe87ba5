// Hints for code that was damaged by being copied from a web page or a word processor.

/** @type {Record<string, string>} */
const ENTITIES = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'", nbsp: ' ' };
const STRINGS_AND_COMMENTS = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\/\*.*?\*\/|\/\/.*/g;
/** A longer line was not pasted from an article, and would take long to search. */
const LONGEST_LINE = 2000;

/** @param {string} character */
const codeOf = (character) => `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;

/** @type {[RegExp, (found: string) => string][]} */
const DAMAGE = [
  [/[\u2018-\u201f]/, (it) => `the curly quote ${it} (${codeOf(it)}): type a straight ${it < '\u201c' ? "'" : '"'}`],
  [/&(?:lt|gt|amp|quot|apos|nbsp|#\d{1,5}|#x[\da-fA-F]{1,4});/, (it) => {
    const name = it.slice(1, -1);
    return `the HTML entity ${it}: type '${ENTITIES[name] ?? String.fromCodePoint(Number(`0${name.slice(1)}`))}'`;
  }],
  [/[\u00ad\u200b-\u200f\u202a-\u202e\u2060]/, (it) => `a zero-width character (${codeOf(it)}): delete it`],
  [/[\u2010-\u2015\u2212]/, (it) => `the dash ${it} (${codeOf(it)}): type - or --`],
  [/\u2026/, (it) => `the ellipsis ${it} (${codeOf(it)}): type three dots`],
];

/**
 * What is wrong with a line that did not parse, and the fix.
 * @type {(text: string, line: number, isJson?: boolean) => string | undefined}
 */
function damageIn(text, line, isJson = false) {
  const code = text.slice(0, LONGEST_LINE).replace(STRINGS_AND_COMMENTS, '');
  for (const [pattern, describe] of DAMAGE) {
    const found = pattern.exec(code)?.[0];
    if (found) return `line ${line} has ${describe(found)}`;
  }
  // To JavaScript it is a space like any other.
  const space = isJson && /[\u00a0\u202f]/.exec(code)?.[0];
  return space ? `line ${line} has a no-break space (${codeOf(space)}): type a plain space` : undefined;
}

/** @param {string} source */
function fenceIn(source) {
  const fence = /^[ \t]*(```|~~~)\w*[ \t]*$/m.exec(source);
  if (!fence) return undefined;
  const line = source.slice(0, fence.index).split('\n').length;
  return `line ${line} is a Markdown fence: remove the lines with ${fence[1]}`;
}

module.exports = { damageIn, fenceIn };
