#!/usr/bin/env node
// Usage: tools/check-page.mjs PHASELOOP
// Makes pages with `explain --html`, uses them in the `chromium` on PATH, and holds them to `explain --json`.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkPage, finish, texts } from './page-checks.mjs';

const MARKUP = '</script><!--<script><img src=x onerror=alert(1)>&lt;';

const SCRIPTS = {
  'load.js': `module.exports = async function load() {
  await null;
  console.error('loaded');
};`,
  'classic.js': `console.log('start');
setTimeout(() => console.log('timeout'), 1000);
require('./load.js')();
process.nextTick(() => console.log('tick'));
process.stdout.write('two ');
process.stdout.write('parts\\n');`,
  'race.js': `setTimeout(() => console.log('timeout'), 0);
setImmediate(() => console.log('immediate'));`,
  '<b>hostile.js': `const text = '${MARKUP}';
console.log(text + '\\x1b[31m\\u2028\\u202e');
setImmediate(() => '</script><!--<b>'); // \x1b[2J ${'wide'.repeat(100)}
setImmediate(() => { throw new Error(text); });`,
  'long.js': `${'// filler\n'.repeat(5000)}let n = 0;
(function again() { console.log(n); if (++n < 2500) process.nextTick(again); })();`,
  'listeners.html': `<button id="b">go</button><script>
b.addEventListener('click', function one() { queueMicrotask(function micro() { console.log('micro'); }); });
b.addEventListener('click', function two() { console.log('two'); Promise.resolve().then(() => {}).catch(() => {}); });
b.addEventListener('click', function three() { console.log('three'); });
addEventListener('DOMContentLoaded', function ready() { console.log('ready'); });
</script><script type="module">console.log('module');</script>`,
  'uncaught.mjs': `import { sep } from 'node:path';
function total(order) {
  return order.lines.length;
}
setTimeout(function save() {
  total({ sep });
}, 1);`,
  'fetches.html': `<p id="out"></p><script>
out.textContent = 'loading';
for (const name of ['race.js', 'load.js']) fetch(name).then(() => console.log(name));
</script>`,
  'many.js': `for (const name of 'abcd') require('fs').stat(name, () => console.log(name));`,
  'wide.js': `for (let n = 0; n < 200; n++) console.log(n, 'wide'.repeat(100)); // ${'wide'.repeat(100)}`,
  'endless.js': '(function again() { process.nextTick(again); })();',
};

if (process.argv.length !== 3) {
  console.error('usage: tools/check-page.mjs PHASELOOP');
  process.exit(2);
}
const phaseloop = resolve(process.argv[2]);
const folder = mkdtempSync(join(tmpdir(), 'phaseloop-page-'));
for (const [name, text] of Object.entries(SCRIPTS)) writeFileSync(join(folder, name), `${text}\n`);

const DEEP = 'a/folder/that/is/a/long/way/down/from/where/the/command/runs';
mkdirSync(join(folder, DEEP), { recursive: true });
writeFileSync(join(folder, DEEP, 'start-up-race.js'), SCRIPTS['race.js']);

const explain = (...args) => spawnSync(phaseloop, ['explain', ...args], { cwd: folder, maxBuffer: 2 ** 29 });
const recordingOf = (...args) => JSON.parse(explain('--json', ...args).stdout);

/** @param {string} script Its name, after any flags. */
function pageOf(script) {
  const path = join(folder, `${basename(script)}.html`);
  if (!existsSync(path)) {
    const { stderr } = explain('--html', path, ...script.split(' '));
    assert(existsSync(path), String(stderr));
  }
  return path;
}

const check = (name, script, body, options) => checkPage(name, () => pageOf(script), body, options);

const indexShown = async (page) => Number(await page.inputValue('#scrubber')) - 1;
const scrubTo = (page, index) => page.fill('#scrubber', String(index + 1));
const press = (page, key) => page.keyboard.press(key).then(() => indexShown(page));

/** The words after `phaseloop run` in the page's replay command. */
const replayWords = async (page) => (await page.textContent('#because code')).split(' ').slice(2);
const choose = (page, order) => page.getByRole('button', { name: `Order ${order}`, exact: true }).click();
const isCutOff = (box) => box.scrollHeight > box.clientHeight || box.scrollWidth > box.clientWidth;

/** What `look` sees at each step. It runs in the page. */
const atEachStep = (page, look) => page.evaluate(`{
  const scrubber = document.getElementById('scrubber');
  const texts = (selector, within = document) => [...within.querySelectorAll(selector)].map((e) => e.textContent);
  Array.from({ length: scrubber.max }, (_, index) => {
    scrubber.value = index + 1;
    scrubber.dispatchEvent(new Event('input'));
    return (${look})(texts);
  });
}`);

async function assertShows(page, { steps, queues }) {
  const seen = await atEachStep(page, (texts) => ({
    story: texts('#what, #rule'),
    phase: texts('#ring [aria-current]:not(.checkpoint), #stages [aria-current]').at(-1),
    line: texts('#source [aria-current] .gutter').map((line) => `${document.getElementById('files').value}:${line}`),
    stack: texts('#stack .label').reverse(),
    queues: [...document.querySelectorAll('#queues .panel')].map((panel) => texts('h2, .label', panel)),
    output: texts('#output .row').join(''),
  }));
  let output = '';
  assert.deepEqual(seen, steps.map((step) => ({
    story: [step.what, step.rule],
    phase: step.phase,
    line: step.line === null ? [] : [`${step.file}:${step.line}`],
    stack: step.stack.map(({ label }) => label),
    queues: queues.map(({ name, title }) => [title, ...(step.queues[name] ?? []).map(({ label }) => label)]),
    output: (output += step.printed?.replaceAll('\n', '') ?? ''),
  })));
}

const classic = recordingOf('classic.js');
assert.equal(classic.stdout, 'start\ntwo parts\ntick\ntimeout\n');
const stepThatPrints = (text) => classic.steps.findIndex(({ printed }) => printed === text);

await check('every step shows what was recorded', 'classic.js', (page) => assertShows(page, classic));

await check('a queue marks what came, what is next and when it is served', 'classic.js', async (page) => {
  await scrubTo(page, classic.steps.findIndex(({ queues }) => queues.ticks?.length));
  assert.deepEqual(await texts(page, '#queues .panel:first-child .tag'), ['new · next']);
  await press(page, 'ArrowRight');
  assert.deepEqual(await texts(page, '#queues .panel:first-child .tag'), ['next']);
  for (const [printed, queue] of [['tick\n', 0], ['loaded\n', 1]]) {
    await scrubTo(page, stepThatPrints(printed));
    const { title } = classic.queues[queue];
    assert.deepEqual(await texts(page, '.checkpoint[aria-current], .panel[aria-current] h2'), [title, title]);
  }
});

await check('keys and buttons step, and stop at the ends', 'classic.js', async (page) => {
  const last = classic.steps.length - 1;
  const keys = [['ArrowLeft', 0], ['ArrowRight', 1], ['End', last], ['ArrowRight', last], ['Home', 0]];
  for (const [key, index] of keys) assert.equal(await press(page, key), index, key);
  for (const [name, index] of [['Forward', 1], ['Back', 0], ['Last step', last], ['First step', 0]]) {
    await page.getByRole('button', { name, exact: true }).press('Space');
    assert.equal(await indexShown(page), index, name);
  }
});

await check('empty phases are skipped, or not', 'classic.js', async (page) => {
  const empty = classic.steps.findIndex((step, i) => step.event === 'phase' && classic.steps[i + 1].event === 'phase');
  await scrubTo(page, empty - 1);
  assert((await press(page, 'ArrowRight')) > empty);
  assert.equal(await press(page, 'ArrowLeft'), empty - 1);
  await page.uncheck('#skip');
  assert.equal(await press(page, 'ArrowRight'), empty);
});

await check('play keeps its speed, pauses, and stops at the end', 'classic.js', async (page) => {
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(3_600_000);
  const after = (ms) => page.clock.runFor(ms).then(() => indexShown(page));
  assert.deepEqual([await press(page, 'Space'), await after(1300)], [1, 2]);
  assert.deepEqual([await press(page, 'Space'), await after(5000)], [2, 2]);
  await page.selectOption('#speed', '50');
  await page.click('#play');
  assert.equal(await after(5000), classic.steps.length - 1);
  assert.equal(await page.getAttribute('#play', 'aria-pressed'), 'false');
});

await check('an output line goes to its step, and stderr stands apart', 'classic.js', async (page) => {
  await press(page, 'End');
  assert.deepEqual(await texts(page, '#output .row'), ['start', 'two parts', 'tick', 'loaded', 'timeout']);
  assert.deepEqual(await texts(page, '#output .stderr'), ['loaded']);
  await page.click('#output >> text=tick');
  assert.equal(await indexShown(page), stepThatPrints('tick\n'));
  await page.check('#ahead');
  await page.click('#output >> text=timeout');
  assert.equal(await indexShown(page), stepThatPrints('timeout\n'));
});

await check('orders switch, give their cause, part at a step and can be linked to', 'race.js', async (page) => {
  const orders = [];
  for (const name of ['Order 1', 'Order 2']) {
    await page.getByRole('button', { name, exact: true }).click();
    const order = recordingOf(...(await replayWords(page)));
    await assertShows(page, order);
    for (const cause of order.because) assert((await page.textContent('#because')).includes(cause));
    orders.push(order);
  }
  assert.deepEqual(orders.map(({ stdout }) => stdout).sort(), ['immediate\ntimeout\n', 'timeout\nimmediate\n']);
  const parting = orders[0].steps.findIndex(({ what }, i) => what !== orders[1].steps[i].what);
  await page.click('#parting');
  await page.waitForURL((url) => url.hash === `#order=2&step=${parting + 1}`);
  await page.reload();
  assert.deepEqual(await texts(page, '#orders [aria-pressed=true], #what'), ['Order 2', orders[1].steps[parting].what]);
  await page.goto(page.url().replace(/#.*/, '#order=99&step=999'));
  await page.locator('#forward[aria-disabled=true]').waitFor();
  assert.deepEqual(await texts(page, '#orders [aria-pressed=true]'), ['Order 1']);
});

await check('listeners and a module script light the task queue', '--click #b listeners.html', async (page) => {
  const seen = await atEachStep(page, (texts) => texts('#what, #printed, .panel[aria-current] h2'));
  assert.deepEqual(seen.filter(([what]) => /^Prints|event$|module script/.test(what)).map((parts) => parts.join('|')), [
    'The module script listeners.html begins||Task queues',
    'Prints|module|Task queues',
    'ready is called for the DOMContentLoaded event||Task queues',
    'Prints|ready|Task queues',
    'one is called for the click event||Task queues',
    'Prints|micro|Microtask queue',
    'two is called for the click event||Task queues',
    'Prints|two|Task queues',
    'three is called for the click event||Task queues',
    'Prints|three|Task queues',
  ]);
});

await check('frames and an uncaught error have their lines, in the only file', 'uncaught.mjs', async (page) => {
  const seen = await atEachStep(page, (texts) => texts('#what, #source [aria-current] .gutter, #stack .detail'));
  assert.deepEqual(seen.filter(([what]) => /^(total|save|Uncaught)/.test(what)), [
    ['total is called', '2', 'line 2', 'line 6'],
    ['total throws', '3', 'line 6'],
    ['save throws', '6'],
    ["Uncaught: TypeError: Cannot read properties of undefined (reading 'length')", '3'],
  ]);
  assert.deepEqual(await texts(page, '#files option'), ['uncaught.mjs']);
});

await check('Node 10 is named and explained, and its replay commands work', '--host node10 race.js', async (page) => {
  assert.equal(await page.textContent('#host'), 'Node 10');
  assert.match(await page.locator('#host-note:visible').textContent(), /Since Node 11/);
  for (const order of [1, 2]) {
    await choose(page, order);
    await page.click('#last');
    const { status, stdout } = spawnSync(phaseloop, ['run', ...(await replayWords(page))], { cwd: folder });
    assert.deepEqual([status, String(stdout).trim().split('\n')], [0, await texts(page, '#output .row')]);
  }
});

await check('"next" marks the request that is answered first, and never a paint', 'fetches.html', async (page) => {
  const firsts = [];
  for (const order of [1, 2]) {
    await choose(page, order);
    const seen = await atEachStep(page, (texts) => {
      const card = (title) => document.querySelector(`[aria-label="${title}"]`);
      const [requests, paint] = [card('Requests in flight'), card('Last paint')];
      const [waiting, next] = ['.label', '.marked .label'].map((selector) => texts(selector, requests));
      return { waiting, next, paint: texts('.tag', paint) };
    });
    const [first] = await texts(page, '#output .row');
    const { next } = seen.find(({ waiting }) => waiting.length === 2);
    assert(next.length === 1 && next[0].includes(first), `${next} is marked, and ${first} comes first`);
    const tags = seen.flatMap(({ paint }) => paint);
    assert(tags.length > 0 && !tags.some((tag) => tag.includes('next')), String(tags));
    firsts.push(first);
  }
  assert.deepEqual(firsts, ['race.js', 'load.js']);
});

for (const width of [360, 1280]) {
  await check(`all eight orders are in view at ${width} px`, 'many.js', async (page) => {
    const areOnTop = await page.locator('#order-choices button').evaluateAll((buttons) => buttons.map((button) => {
      const { x, y, width, height } = button.getBoundingClientRect();
      return document.elementFromPoint(x + width / 2, y + height / 2) === button;
    }));
    assert.deepEqual(areOnTop, Array(8).fill(true));
  }, { viewport: { width, height: 720 } });

  await check(`both sides of a parting say why in full at ${width} px`, `${DEEP}/start-up-race.js`, async (page) => {
    const cause = /the clock ticks over .* is overtaken by setTimeout 1 ms \(start-up-race\.js:1\)\./;
    for (const [order, contrast] of [[1, /Nothing is late here, but in order 2/], [2, /In order 1, nothing is late/]]) {
      await choose(page, order);
      await page.click('#parting');
      for (const part of [cause, contrast]) assert.match(await page.textContent('#story'), part);
      assert.equal(await page.locator('#story').evaluate(isCutOff), false);
    }
    await page.click('#first');
    assert.equal(await page.textContent('#fork'), '');
  }, { viewport: { width, height: 720 } });
}

await check('keys scroll long lines, move through the console and leave it', 'wide.js', async (page) => {
  const last = await press(page, 'End');
  const focused = () => page.evaluate(() => document.activeElement.id || document.activeElement.textContent);
  await page.focus('#skip');
  for (const pane of ['source', 'output']) {
    for (let tabs = 0; (await focused()) !== pane; tabs++) {
      assert(tabs < 2, `Tab does not lead to ${pane}`);
      await page.keyboard.press('Tab');
    }
    for (const [key, isScrolled] of [['ArrowRight', true], ['ArrowLeft', false]]) {
      assert.equal(await press(page, key), last, 'the key does not step');
      const hasScrolled = ([id, wanted]) => document.getElementById(id).scrollLeft > 0 === wanted;
      await page.waitForFunction(hasScrolled, [pane, isScrolled]);
    }
  }
  await press(page, 'ArrowUp');
  await press(page, 'ArrowUp');
  assert.match(await focused(), /^198 /);
  assert((await press(page, 'Enter')) < last);
  assert.match(await page.textContent('#printed'), /^198 /);
  await press(page, 'ArrowUp');
  await press(page, 'Tab');
  assert.equal(await page.locator('#output:focus-within').count(), 0);
  await page.click('#source');
  const index = await indexShown(page);
  assert.equal(await press(page, 'ArrowLeft'), index - 1, 'after a click, the arrows still step');
});

await check('source, labels and output stay text', '<b>hostile.js', async (page) => {
  const seen = await atEachStep(page, (texts) => ({ labels: texts('.label'), markup: texts('img, b, main script') }));
  assert.deepEqual(seen.flatMap(({ markup }) => markup), []);
  assert(seen.some(({ labels }) => labels.some((label) => label.includes('</script><!--'))));
  assert.equal((await texts(page, '#output .row'))[0], `${MARKUP}\\x1b[31m\\u2028\\u202e`);
  assert.equal((await texts(page, '#source .code')).join('\n'), SCRIPTS['<b>hostile.js'].replace('\x1b', '\\x1b'));
  assert.equal(await page.title(), '<b>hostile.js · phaseloop');
});

await check('the policy refuses markup and requests', 'classic.js', async (page) => {
  page.removeAllListeners('console');
  await assert.rejects(page.evaluate(() => (document.body.innerHTML = '<b>')), /TrustedHTML/);
  await assert.rejects(page.evaluate(() => fetch('data:,')), /Failed to fetch/);
});

await check('the theme follows the system until it is chosen', 'classic.js', async (page) => {
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  assert.notEqual(await background(), light);
  await page.click('#dark');
  assert.equal(await background(), light);
});

await check('nothing is animated for those who ask', 'classic.js', async (page) => {
  const animated = async () => (await atEachStep(page, () => document.getAnimations().length)).some(Boolean);
  assert.equal(await animated(), false);
  await page.emulateMedia({ reducedMotion: 'no-preference' });
  assert.equal(await animated(), true);
}, { reducedMotion: 'reduce' });

for (const [width, height] of [[360, 740], [800, 600], [1920, 1080]]) {
  for (const script of ['race.js', '<b>hostile.js']) {
    await check(`${script} fits ${width} px, and nothing moves between steps`, script, async (page) => {
      const seen = await atEachStep(page, () => JSON.stringify({
        width: document.documentElement.scrollWidth,
        boxes: [...document.querySelectorAll('.panel, #story, #scrubber')].map((box) => box.getBoundingClientRect()),
      }));
      assert.equal(new Set(seen).size, 1);
      assert.equal(JSON.parse(seen[0]).width, width);
      await page.click('#first', { force: true });
      assert.equal(await indexShown(page), 0, 'nothing covers the controls');
    }, { viewport: { width, height } });
  }
}

await check('only a cut recording says that it is', 'endless.js', async (page) => {
  assert(await page.isVisible('#cut'));
  assert.match(await page.textContent('#cut'), /\d/, 'it names the limit');
  page.removeAllListeners('request');
  await page.goto(pathToFileURL(pageOf('classic.js')).href);
  for (const id of ['#cut', '#orders', '#host-note']) assert(!(await page.isVisible(id)), id);
});

await check('a step does no more work late in a long recording than early', 'long.js', async (page) => {
  const steps = Number(await page.getAttribute('#scrubber', 'max'));
  assert(steps >= 10_000, `${steps} steps`);
  assert(statSync(pageOf('long.js')).size < 150 * steps, 'the file is small');

  // Counted, not timed, so that a busy machine gives the same answer: blocks of script run, and elements to lay out.
  const profiler = await page.context().newCDPSession(page);
  await profiler.send('Profiler.enable');
  await profiler.send('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  await page.reload();
  async function workFrom(index) {
    await scrubTo(page, index);
    await profiler.send('Profiler.takePreciseCoverage');
    await page.evaluate(() => Array.from({ length: 50 }, () => document.getElementById('forward').click()));
    const { result } = await profiler.send('Profiler.takePreciseCoverage');
    const blocks = result.flatMap(({ functions }) => functions).flatMap(({ ranges }) => ranges);
    return { run: blocks.reduce((sum, { count }) => sum + count, 0), elements: await page.locator('*').count() };
  }
  const [early, late] = [await workFrom(1000), await workFrom(steps - 100)];
  assert(early.run > 1000 && late.run < early.run * 1.5 && late.elements < 1000, JSON.stringify({ early, late }));
  await page.locator('#output').evaluate((output) => output.scrollTo(0, 0));
  await page.click('#output >> text="0"');
  assert((await indexShown(page)) < 10);
});

await check("another host's phases and queues are drawn as they come", 'classic.js', async (page) => {
  const path = pageOf('classic.js');
  const original = readFileSync(path, 'utf8');
  const rename = (json) => json.replaceAll('"timers"', '"tasks"').replaceAll('"ticks"', '"frames"');
  writeFileSync(path, original.replace(/id="recordings">.*/, rename));
  await page.reload();
  writeFileSync(path, original);
  await assertShows(page, JSON.parse(rename(JSON.stringify(classic))));
  assert.equal(await page.locator('.checkpoint').count(), 1);
});

rmSync(folder, { recursive: true });
await finish();
