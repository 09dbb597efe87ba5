// console.table.

const { classOf } = require('native:inspect');
const { inspect } = require('../inspect');
const { preview } = require('../inspect/items');
const { displayWidth } = require('../inspect/style');

/** @typedef {[title: string, cells: string[]]} Column A column may have holes. */
/** @typedef {(value: any) => string} Show */

/** @type {(data: any, wanted: string[] | undefined, show: Show) => Column[]} */
function recordColumns(data, wanted, show) {
  const names = Object.keys(data);
  /** @type {Record<string, string[]>} */
  const fields = Object.create(null);
  /** @type {string[]} */
  const primitives = [];
  names.forEach((name, row) => {
    const record = data[name];
    const isObject = Object(record) === record;
    if (!isObject && !wanted) primitives[row] = show(record);
    for (const key of wanted ?? (isObject ? Object.keys(record) : [])) {
      (fields[key] ??= [])[row] = isObject && Object.hasOwn(record, key) ? show(record[key]) : '';
    }
  });
  /** @type {Column[]} */
  const columns = [['(index)', names], ...Object.entries(fields)];
  return primitives.length > 0 ? [...columns, ['Values', primitives]] : columns;
}

/** @type {(items: any[], isPairs: boolean, show: Show) => Column[]} */
function iterationColumns(items, isPairs, show) {
  /** @type {Column} */
  const index = ['(iteration index)', items.map((_, row) => show(row))];
  if (!isPairs) return [index, ['Values', items.map(show)]];
  return [index, ['Key', items.map(([key]) => show(key))], ['Values', items.map(([, value]) => show(value))]];
}

/** @type {(data: any, wanted: string[] | undefined, show: Show) => Column[]} */
function columnsOf(data, wanted, show) {
  const kind = classOf(data);
  if (kind === 'Map' || kind === 'Set') return iterationColumns([...data], kind === 'Map', show);
  if (kind !== 'Map Iterator' && kind !== 'Set Iterator') return recordColumns(data, wanted, show);
  const { rest, isEntries } = preview(data, kind === 'Map Iterator' ? Map : Set);
  return iterationColumns(rest, isEntries, show);
}

/** @type {(data: object, wanted?: string[], options?: object) => string} */
exports.drawTable = (data, wanted, options) => {
  const columns = columnsOf(data, wanted, (value) => {
    const isWide = typeof value === 'object' && value && !Array.isArray(value) && Object.keys(value).length > 2;
    return inspect(value, { depth: isWide ? -1 : 0, maxArrayLength: 3, breakLength: Infinity, ...options });
  });
  const widths = columns.map(([title, cells]) =>
    cells.reduce((widest, cell) => Math.max(widest, displayWidth(cell)), displayWidth(title)));
  /** @param {string} corners */
  const rule = ([left, middle, right]) => left + widths.map((width) => '─'.repeat(width + 2)).join(middle) + right;
  /** @param {string[]} cells */
  const line = (cells) =>
    `│ ${cells.map((cell, i) => cell + ' '.repeat(widths[i] - displayWidth(cell))).join(' │ ')} │`;
  const rows = columns[0][1].map((_, row) => line(columns.map(([, cells]) => cells[row] ?? '')));
  return [rule('┌┬┐'), line(columns.map(([title]) => title)), rule('├┼┤'), ...rows, rule('└┴┘')].join('\n');
};
