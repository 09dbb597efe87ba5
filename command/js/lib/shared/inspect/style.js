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

const ZERO_WIDTH = /(?!\xad)[\p{Cc}\p{Cf}\p{Me}\p{Mn}]/u;
const EMOJI = /\p{Emoji_Presentation}/u;
const EAST_ASIAN_WIDE = [
  [0x1100, 0x115f], [0x2e80, 0x303e], [0x3040, 0xa4cf], [0xa960, 0xa97c], [0xac00, 0xd7a3], [0xf900, 0xfaff],
  [0xfe10, 0xfe19], [0xfe30, 0xfe6b], [0xff01, 0xff60], [0xffe0, 0xffe6], [0x1f200, 0x1f265], [0x20000, 0x3fffd],
];

/** @param {string} text */
function displayWidth(text) {
  if (!/[^ -~]/.test(text)) return text.length;
  let width = 0;
  for (const character of stripEscapes(text).normalize()) {
    if (ZERO_WIDTH.test(character)) continue;
    const point = character.codePointAt(0) ?? 0;
    width += EMOJI.test(character) || EAST_ASIAN_WIDE.some(([low, high]) => point >= low && point <= high) ? 2 : 1;
  }
  return width;
}

module.exports = { colored, colors, displayWidth, plain, stripEscapes, styles };
