// The page's text, and the positions of scripts within it.

const { declarePage } = require('native:html');
const realm = require('native:realm');

/** Line endings are normalised, as the HTML parser does. */
const text = realm.scriptSource().replace(/\r\n?/g, '\n');

/**
 * Pads a piece of code so that its lines and columns are the page's.
 * @type {(name: string, code: string, start: number) => string}
 */
function inPlace(name, code, start) {
  declarePage(name, text);
  const lines = text.slice(0, Math.max(0, start)).split('\n');
  return '\n'.repeat(lines.length - 1) + ' '.repeat(lines[lines.length - 1].length) + code;
}

/** @type {(line: number) => number} */
const endOfLine = (line) => text.split('\n', line).join('\n').length;

const pageUrl = () => require('../../shared/file-url').toUrl(
  realm.scriptName.startsWith('/') ? realm.scriptName : `${require('native:process').cwd()}/${realm.scriptName}`);

let unplacedCount = 0;

/** @param {string} kind Returns a name of its own for code that is not in the page's text. */
const nameUnplaced = (kind) => (++unplacedCount === 1 ? `[${kind}]` : `[${kind} ${unplacedCount}]`);

module.exports = { endOfLine, inPlace, nameUnplaced, pageUrl, text };
