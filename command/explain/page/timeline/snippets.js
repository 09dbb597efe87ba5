// The source at an event: the line that has started it, and the line of the test that has led there.

import { element, setCurrent } from '../dom.js';
import { highlight } from '../highlight.js';
import { sourceRow } from '../source.js';
import { ROLE_NAMES, sideAt, subjectAt } from './data.js';

/** @import { Run, Snippet } from './data.js' */

/**
 * @param {Run} run
 * @param {number} row
 * @param {Snippet[]} snippets
 */
export function sourcePanel(run, row, snippets) {
  const [side, subject] = [sideAt(run, row), subjectAt(run, row)];
  const title = element('h2', '', subject.api ? `${subject.name}, from ${subject.api}` : subject.name);
  const head = element('div', 'head', side ? element('b', 'role', ROLE_NAMES[side.role]) : '', title);
  const parts = subject.snippets.flatMap((number) => drawSnippet(snippets[number]));
  if (parts.length === 0) parts.push(element('p', 'absent', 'No line of source is known for this.'));
  return element('section', `panel ${side?.role ?? ''}`, head, ...parts);
}

/** @param {Snippet} snippet */
function drawSnippet({ file, line, first_line, lines }) {
  const place = element('p', 'place', `${file}:${line}`);
  if (lines.length === 0) return [place];
  const rows = highlight(lines.join('\n')).map((tokens, index) => {
    const row = sourceRow(first_line + index, tokens);
    setCurrent(row, first_line + index === line);
    return row;
  });
  return [place, element('div', 'rows', ...rows)];
}
