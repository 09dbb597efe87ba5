// Terminal colours, and how wide text is on a terminal.

/** @type {Record<string, [on: number, off: number]>} */
const colors = Object.assign(Object.create(null), {
  reset: [0, 0], bold: [1, 22], dim: [2, 22], italic: [3, 23], underline: [4, 24], blink: [5, 25], inverse: [7, 27],
  hidden: [8, 28], strikethrough: [9, 29], doubleunderline: [21, 24], framed: [51, 54], overlined: [53, 55],
});

['Black', 'Red', 'Green', 'Yellow', 'Blue', 'Magenta', 'Cyan', 'White'].forEach((hue, offset) => {
  const bright = offset === 0 ? 'Gray' : `${hue}Bright`;
  colors[hue.toLowerCase()] = [30 + offset, 39];
  colors[bright[0].toLowerCase() + bright.slice(1)] = [90 + offset, 39];
  colors[`bg${hue}`] = [40 + offset, 49];
  colors[`bg${bright}`] = [100 + offset, 49];
});

for (const [alias, name] of Object.entries({
  grey: 'gray', blackBright: 'gray', bgGrey: 'bgGray', bgBlackBright: 'bgGray', faint: 'dim', conceal: 'hidden',
  crossedout: 'strikethrough', strikeThrough: 'strikethrough', crossedOut: 'strikethrough', swapColors: 'inverse',
  swapcolors: 'inverse', doubleUnderline: 'doubleunderline',
})) {
  Object.defineProperty(colors, alias, { value: colors[name], writable: true, configurable: true });
}

/** @type {Record<string, string>} */
const styles = Object.assign(Object.create(null), {
  special: 'cyan', number: 'yellow', bigint: 'yellow', boolean: 'yellow', undefined: 'grey', null: 'bold',
  string: 'green', symbol: 'green', date: 'magenta', regexp: 'red', module: 'underline',
});

/** @typedef {(text: string, style: string) => string} Stylize */

/** @type {Stylize} */
const plain = (text) => text;

/** @type {Stylize} */
function colored(text, style) {
  const codes = colors[styles[style]];
  return codes ? `\x1b[${codes[0]}m${text}\x1b[${codes[1]}m` : text;
}

// Operating-system commands, control sequences, then the short escapes.
// eslint-disable-next-line no-control-regex
const ESCAPES = /\x1b\][^\x07\x1b\x9c]*(?:\x07|\x1b\\|\x9c)|(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b[(#]?[\dA-Za-z=><]/g;

/** @param {string} text */
const stripEscapes = (text) => text.replace(ESCAPES, '');

const ZERO_WIDTH = /(?!\xad)[\p{Cc}\p{Cf}\p{Me}\p{Mn}]/gu;

/** @param {string} text */
function displayWidth(text) {
  if (!/[^ -~]/.test(text)) return text.length;
  return require('native:text').width(stripEscapes(text).normalize().toWellFormed().replace(ZERO_WIDTH, ''));
}

module.exports = { colored, colors, displayWidth, plain, stripEscapes, styles };
