import { byId, element, setCurrent, setText, visible } from '../dom.js';
import { offerThemes } from '../theme.js';
import { inMilliseconds, subjectAt } from './data.js';
import { EventList } from './events.js';
import { drawLanes, legend, spanOf } from './lanes.js';
import { sourcePanel } from './snippets.js';

/** @import { Finding, Run, Timeline } from './data.js' */

/** @type {Timeline} */
const timeline = JSON.parse(byId('recordings').textContent ?? '');
const RUNS = /** @type {const} */ (['passing', 'failing']);
const lists = RUNS.map((name, index) => new EventList(byId(`${name}-events`), (run, row) => {
  lists[1 - index].clearChoice();
  byId('sources').replaceChildren(sourcePanel(run, row, timeline.snippets));
}));
const shown = { finding: 0, delay: 0 };

/** @param {string} id @param {string[]} lines */
function setLines(id, lines) {
  byId(id).textContent = lines.map(visible).join('\n');
}

/** @param {string} text */
function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}

/** @param {Run} run */
function delayOf({ delay_us }) {
  if (delay_us === 0) return 'without the delay';
  return `with a delay of ${delay_us < 1000 ? 'under 1 ms' : inMilliseconds(delay_us)}`;
}

/**
 * The rows whose source tells the race. A stall may be at another line than either side.
 * @param {Run} run
 */
function startsOf(run) {
  const starts = run.sides.map(({ start }) => start);
  if (run.delayed === null) return starts;
  const known = starts.flatMap((row) => subjectAt(run, row).snippets);
  const isElsewhere = subjectAt(run, run.delayed).snippets.some((snippet) => !known.includes(snippet));
  return isElsewhere ? [run.delayed, ...starts] : starts;
}

/** @param {number} delay */
function showComparison(delay) {
  shown.delay = delay;
  const { comparisons, usually_passes } = timeline.findings[shown.finding];
  const { passing, failing } = comparisons[delay];
  const span = spanOf([passing, failing]);
  const titles = usually_passes ? ['passing run', 'failing run'] : ['usual run', 'other run'];
  [passing, failing].forEach((run, index) => {
    const note = failing.sides.length > 0 ? delayOf(run) : '';
    const head = element('div', 'head', element('h2', '', capitalised(titles[index])), note, legend());
    byId(`${RUNS[index]}-lanes`).replaceChildren(head, ...drawLanes(run, span));
    lists[index].load(run, `Events of the ${titles[index]}`);
  });
  byId('sources').replaceChildren(...startsOf(failing).map((row) => sourcePanel(failing, row, timeline.snippets)));
  byId('finding').classList.toggle('no-race', failing.sides.length === 0);
  byId('because').querySelectorAll('button').forEach((button, index) => setCurrent(button, index === delay));
}

/**
 * Where there are several delays, the sentence of each is the button that shows its race.
 * @param {Finding} finding
 */
function causesOf({ because, comparisons, other_tests }) {
  const causes = because.map((sentence, delay) => {
    if (comparisons.length === 1) return element('p', '', sentence);
    const button = element('button', '', sentence);
    button.addEventListener('click', () => showComparison(delay));
    return button;
  });
  return [...causes, ...other_tests.map((test) => element('p', '', `and only along with ${test}`))];
}

/** @param {number} index */
function showFinding(index) {
  const finding = timeline.findings[index];
  if (!finding) return;
  shown.finding = index;
  for (const id of /** @type {const} */ (['kind', 'test', 'headline', 'likelihood', 'replay'])) {
    setText(byId(id), finding[id] ?? '');
  }
  byId('because').replaceChildren(...causesOf(finding));
  setLines('error', finding.error);
  byId('error-panel').hidden = finding.error.length === 0;
  [...byId('findings').children].forEach((link, own) => setCurrent(link, own === index));
  byId('findings').children[index].scrollIntoView({ block: 'nearest', inline: 'nearest' });
  showComparison(0);
}

function followAddress() {
  const index = Number(/^#finding=(\d+)$/.exec(location.hash)?.[1]) - 1;
  showFinding(index in timeline.findings ? index : 0);
}

/** @param {KeyboardEvent} event */
function onKey({ key, altKey, ctrlKey, metaKey, shiftKey, target }) {
  if (altKey || ctrlKey || metaKey || shiftKey || timeline.findings.length === 0) return;
  if (key === 'Escape') showComparison(shown.delay);
  // In a wide snippet, these keys scroll.
  if (target instanceof Element && target.closest('#sources')) return;
  const next = shown.finding + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? NaN);
  if (!(next in timeline.findings)) return;
  history.replaceState(null, '', `#finding=${next + 1}`);
  showFinding(next);
}

const [summary, ...rest] = timeline.text.trimEnd().split('\n');
document.title = `${visible(summary)} · phaseloop hunt`;
setText(byId('summary'), summary);
setText(byId('command'), timeline.command);
setLines('text', [summary, ...rest]);
byId('findings').append(...timeline.findings.map(({ test, headline }, index) => {
  const link = element('a', '', element('b', '', test), element('span', '', headline));
  link.setAttribute('href', `#finding=${index + 1}`);
  return link;
}));
byId('findings').hidden = timeline.findings.length < 2;
byId('finding').hidden = timeline.findings.length === 0;
byId('report').toggleAttribute('open', timeline.findings.length === 0);
addEventListener('hashchange', followAddress);
addEventListener('keydown', onKey);
offerThemes();
followAddress();
