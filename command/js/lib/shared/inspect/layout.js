// Puts an object's shown parts on one line, in columns, or on a line each.

/** @import { Shape, Walk } from './types' */

const { displayWidth, stripEscapes } = require('./style');

const FEWEST_FOR_COLUMNS = 7;
const MOST_COLUMNS = 15;
const GAP = ', '.length;
/** A character is about this many times as tall as it is wide. */
const CHARACTER_ASPECT = 2.5;

/** @param {number[]} numbers */
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** @type {(walk: Walk, parts: string[], taken: number) => boolean} */
function fits(walk, parts, taken) {
  let room = walk.breakLength - taken - parts.length;
  return parts.every((part) => (room -= (walk.colors ? stripEscapes(part) : part).length) >= 0) && room >= 0;
}

/**
 * Aims at a square block. Items of very different widths get one column.
 * @type {(walk: Walk, widths: number[], partCount: number) => number}
 */
function countColumns(walk, widths, partCount) {
  const cell = widths.reduce((a, b) => Math.max(a, b), 0) + GAP;
  const total = sum(widths) + GAP * widths.length;
  const room = walk.breakLength - walk.indent;
  if (cell * 3 >= room || (total <= cell * 5 && cell > 6 + GAP)) return 1;
  const typical = Math.max(cell - 3 - Math.sqrt(cell - total / partCount), 1);
  const square = Math.round(Math.sqrt(CHARACTER_ASPECT * typical * widths.length) / typical);
  return Math.min(square, Math.floor(room / cell), Number(walk.compact) * 4, MOST_COLUMNS);
}

/** @type {(walk: Walk, parts: string[], list: any) => string[]} */
function inColumns(walk, parts, list) {
  // The "... more items" note gets a line of its own.
  const cells = parts.length > walk.maxArrayLength ? parts.slice(0, -1) : parts;
  const widths = cells.map(displayWidth);
  const count = countColumns(walk, widths, parts.length);
  if (!(count > 1)) return parts;
  const columns = new Array(count).fill(0);
  widths.forEach((width, i) => (columns[i % count] = Math.max(columns[i % count], width)));
  const alignRight = parts.every((_, i) => typeof list[i] === 'number' || typeof list[i] === 'bigint');
  const rows = [];
  for (let first = 0; first < cells.length; first += count) {
    rows.push(cells.slice(first, first + count).map((cell, column, row) => {
      const padding = ' '.repeat(columns[column] - widths[first + column]);
      const comma = column < row.length - 1 ? ', ' : '';
      return alignRight ? padding + cell + comma : cell + comma + (comma && padding);
    }).join(''));
  }
  return rows.concat(parts.slice(cells.length));
}

/**
 * The layout of `compact: true`, whose brackets share lines with the parts.
 * @type {(walk: Walk, head: string, open: string, parts: string[], close: string) => string}
 */
function compactLayout(walk, head, open, parts, close) {
  const start = head ? `${open} ${head}` : open;
  if (fits(walk, parts, 0) && !head.includes('\n')) return `${start} ${parts.join(', ')} ${close}`;
  const newLine = `\n${' '.repeat(walk.indent + 2)}`;
  return `${start}${start.length === 1 ? ' ' : newLine}${parts.join(`,${newLine}`)} ${close}`;
}

/** @type {(walk: Walk, shape: Omit<Shape, 'keys'>, parts: string[], value?: unknown) => string} */
exports.arrange = (walk, { head = '', open, isList }, parts, value) => {
  const close = isList ? ']' : '}';
  if (walk.compact === true) return compactLayout(walk, head, open, parts, close);
  const start = head ? `${head} ${open}` : open;
  let lines = parts;
  if (typeof walk.compact === 'number' && walk.compact >= 1) {
    if (isList && parts.length >= FEWEST_FOR_COLUMNS) lines = inColumns(walk, parts, value);
    const isShallow = walk.lastOpened - walk.level < walk.compact;
    const taken = parts.length + walk.indent + open.length + head.length + 10;
    if (isShallow && lines.length === parts.length && fits(walk, lines, taken)) {
      const line = `${start} ${lines.join(', ')} ${close}`;
      if (!line.includes('\n')) return line;
    }
  }
  const newLine = `\n${' '.repeat(walk.indent)}`;
  return `${start}${newLine}  ${lines.join(`,${newLine}  `)}${newLine}${close}`;
};
