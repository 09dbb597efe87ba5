// The source at an event: the line that has started it, and the line of the test that has led there.

import { element, setCurrent } from '../dom.js';
import { highlight } from '../highlight.js';
import { sourceRow } from '../source.js';
import { sideAt, subjectAt } from './data.js';

/** @import { Run, Snippet } from './data.js' */

/**
 * @param {Run} run
 * @param {number} row
 * @param {Snippet[]} snippets
 */
export function sourcePanel(run, row, snippets) {
  const [side, subject] = [sideAt(run, row), subjectAt(run, row)];
  const title = element('h2', '', subject.api ? `${subject.name}, from ${subject.api}` : subject.name);
  const head = element('div', 'head', side ? element('b', 'role', side.role) : '', title);
  const around = subject.snippets.length > 1 ? 1 : Infinity;
  const parts = subject.snippets.flatMap((number) => drawSnippet(snippets[number], around));
  if (parts.length === 0) parts.push(element('p', 'absent', 'No line of source is known for this.'));
  return element('section', `panel ${side?.role ?? ''}`, head, ...parts);
}

/**
 * @param {Snippet} snippet
 * @param {number} around The most lines to show on each side.
 */
function drawSnippet({ file, line, first_line, lines }, around) {
  const place = element('p', 'place', `${file}:${line}`);
  if (lines.length === 0) return [place];
  // A snippet may begin inside a string or a comment, so each line is coloured by itself.
  const rows = lines.map((text, index) => {
    const row = sourceRow(first_line + index, highlight(text)[0]);
    setCurrent(row, first_line + index === line);
    return row;
  });
  const near = rows.filter((_, index) => Math.abs(first_line + index - line) <= around);
  return [place, element('div', 'rows', ...near)];
}
