#!/usr/bin/env node
// Usage: tools/check-timeline.mjs PHASELOOP
// Makes pages with `hunt --html` on this Node, uses them in Chromium, and holds them to `hunt --json`.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, linkSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { checkPage, finish, texts } from './page-checks.mjs';

const MARKUP = '</script><!--<script><img src=x onerror=alert(1)>&lt;';
const HEAD = `const assert = require('node:assert'), fs = require('node:fs');
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));`;

const SCRIPTS = {
  'suite.js': `${HEAD}
const { test } = require('node:test');
test('saves', async () => {
  let isSaved = false;
  fs.stat('.', () => (isSaved = true));
  await sleep(20);
  assert(isSaved);
});
test('shows in two steps', async () => {
  let isShown = false;
  const deadline = sleep(140);
  sleep(10).then(() => sleep(11)).then(() => (isShown = true));
  await deadline;
  assert(isShown);
});`,
  '<b>hostile.js': `${HEAD}
require('node:test').test('${MARKUP}\\u202e', async () => {
  let isSeen = false;
  fs.stat('<b>', () => (isSeen = true)); // ${MARKUP} \x1b[2J ${'wide'.repeat(40)}
  await sleep(20);
  if (!isSeen) throw new Error('${MARKUP}${'wide'.repeat(40)}');
});`,
  'worker.js': `${HEAD}
const { Worker, isMainThread, parentPort, workerData } = require('node:worker_threads');
if (isMainThread) {
  const flag = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(__filename, { workerData: flag });
  worker.once('message', () => sleep(30).then(() => (process.exitCode = 1 - flag[0])));
} else {
  parentPort.postMessage('up');
  fs.stat('.', () => (workerData[0] = 1));
}`,
  'two-late.js': `${HEAD}
let seen = 0;
fs.stat('.', () => seen++);
fs.access('.', () => seen++);
sleep(20).then(() => (process.exitCode = seen > 0 ? 0 : 1));`,
  'long.js': `${HEAD}
let isSeen = false;
fs.stat('.', () => (isSeen = true));
for (let i = 0; i < 5000; i++) setImmediate(() => {});
sleep(20).then(() => (process.exitCode = isSeen ? 0 : 1));`,
  'random.js': 'process.exitCode = Math.random() < 0.3 ? 1 : 0;',
  'sound.js': "require('node:fs').writeFileSync('has-run', '');",
  'bare-test': "require('node:test').test('passes', () => {});",
  'starter.js': "require('node:child_process').fork('bare-test');",
};

if (process.argv.length !== 3) {
  console.error('usage: tools/check-timeline.mjs PHASELOOP');
  process.exit(2);
}
const phaseloop = resolve(process.argv[2]);
const folder = mkdtempSync(join(tmpdir(), 'phaseloop-timeline-'));
for (const [name, text] of Object.entries(SCRIPTS)) writeFileSync(join(folder, name), `${text}\n`);

/** The other kinds would only cost time, and could add a finding on a busy machine. */
const SKIPPED = 'plain,slow-machine,fast-machine,date';
const OPTIONS = {
  'suite.js': ['--all', '--max-runs', '10'],
  'worker.js': ['--skip', 'stall'],
  'two-late.js': ['--skip', 'stall'],
};

/** @param {string} file @param {string} script */
const hunt = (file, script) => spawnSync(phaseloop,
  ['hunt', '--json', '--html', file, '--skip', SKIPPED, ...(OPTIONS[script] ?? []), '--', process.execPath, script],
  { cwd: folder, encoding: 'utf8' });

/** What `--json` has printed, by script. */
const reports = {};

/** @param {string} script */
function pageOf(script) {
  const path = join(folder, `${script}.html`);
  if (!reports[script]) {
    const { stdout, stderr } = hunt(path, script);
    assert(existsSync(path), stderr);
    reports[script] = JSON.parse(stdout);
  }
  return path;
}

const check = (name, script, body, options) => checkPage(name, () => pageOf(script), body, options);

/** The marked callbacks of a run in order, each as its lane, phase, name and role. */
const callbacks = (page, run) => page.locator(`#${run}-events .callback:has(.role)`).evaluateAll((rows) =>
  rows.map((row) => [...row.querySelectorAll('.thread, .phase, .name, .role')].map((it) => it.textContent).join(' ')));

const places = async (page, run) => (await texts(page, `#${run}-lanes .finish`)).map((text) => text.slice(0, 3));

async function open(page, test) {
  await page.click(`#findings >> text=${test}`);
  await page.locator('#test', { hasText: test }).waitFor();
}

await check('the findings are those of the report, in its order', 'suite.js', async (page) => {
  const { findings } = reports['suite.js'];
  assert.equal(findings.length, 2);
  assert.deepEqual(await texts(page, '#findings b'), findings.map(({ file, test }) => `${file} > ${test}`));
  for (const { because, error, kind, replay } of findings) {
    assert.deepEqual(await texts(page, '#kind, #because p, #error'), [kind, ...because, error]);
    assert((await page.textContent('#replay')).includes(`--replay ${replay} -- `));
    await page.keyboard.press('ArrowRight');
  }
  await page.reload();
  assert.equal(await page.textContent('#test'), `suite.js > ${findings[1].test}`, 'the address names the finding');
});

await check('the two sides change places, each with its phase and its source', 'suite.js', async (page) => {
  await open(page, 'saves');
  const order = ["p1 poll stat '.' late", 'p1 timers setTimeout 20 ms overtaker'];
  assert.deepEqual([await callbacks(page, 'passing'), await callbacks(page, 'failing')], [order, order.toReversed()]);
  assert.deepEqual([await places(page, 'passing'), await places(page, 'failing')], [['1st', '2nd'], ['2nd', '1st']]);
  assert.deepEqual(await texts(page, '#passing-events .pass .name, #failing-events .fail .name'), ['saves', 'saves']);
  assert.deepEqual(await texts(page, '.start .phase:not(:empty)'), [], 'the log has no phase for a start');
  const lines = SCRIPTS['suite.js'].split('\n');
  assert.deepEqual(await texts(page, '#sources [aria-current] .code'), [lines[5], lines[1], lines[6]]);
});

await check('what falls behind as a result of the late thing is marked too', 'suite.js', async (page) => {
  await open(page, 'two steps');
  const lastTwo = async (run) => (await callbacks(page, run)).slice(-2).map((it) => it.match(/\d+ ms/)[0]);
  assert.deepEqual([await lastTwo('passing'), await lastTwo('failing')], [['11 ms', '140 ms'], ['140 ms', '11 ms']]);
  assert.deepEqual(await texts(page, '#failing-lanes .stalled'), ['the loop stalls']);
});

await check('each thread has a lane', 'worker.js', async (page) => {
  assert.deepEqual(await texts(page, '#failing-lanes :is(h3, .role)'),
    ['worker 2', 'late', 'process 1 worker.js', 'overtaker']);
  assert.deepEqual(await callbacks(page, 'failing'), ['p1 timers setTimeout 30 ms overtaker', "w2 poll stat '.' late"]);
});

await check('each of several delays has its own race', 'two-late.js', async (page) => {
  const late = [];
  for (const button of await page.locator('#because button').all()) {
    await button.press('Enter');
    late.push(...(await texts(page, '#failing-lanes .late .name')));
    assert((await button.textContent()).startsWith(late.at(-1)));
    assert.deepEqual([await places(page, 'passing'), await places(page, 'failing')], [['1st', '2nd'], ['2nd', '1st']]);
  }
  assert.deepEqual(late.sort(), ["access '.'", "stat '.'"]);
});

for (const [width, height] of [[360, 740], [1280, 720]]) {
  await check(`the race is on the first screen at ${width} px`, 'suite.js', async (page) => {
    await open(page, 'saves');
    const wanted = width < 700 ? '.side, #because' : '.side, #because, .events .row:has(.role)';
    const boxes = await page.locator(wanted).evaluateAll((all) => all.map((it) => it.getBoundingClientRect().toJSON()));
    assert(boxes.length >= 5);
    assert.deepEqual(boxes.filter((box) => box.height === 0 || box.bottom > height || box.right > width), []);
  }, { viewport: { width, height } });
}

await check('names, errors and source stay text, and fit a phone', '<b>hostile.js', async (page) => {
  assert.equal(await page.textContent('#test'), `<b>hostile.js > ${MARKUP}\\u202e`);
  assert((await page.textContent('#error')).startsWith(MARKUP));
  assert.deepEqual(await texts(page, '#failing-lanes .late .name'), ["stat '<b>'"]);
  assert.deepEqual(await texts(page, '#sources .late [aria-current] .code'),
    [SCRIPTS['<b>hostile.js'].split('\n')[4].replace('\x1b', '\\x1b')]);
  await page.click('summary');
  assert.equal(await page.locator('img, main script').count(), 0);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
}, { viewport: { width: 360, height: 740 } });

await check('10,000 events are folded, and the keys reach each', 'long.js', async (page) => {
  const count = Number(/^All (\d+) events$/.exec(await page.textContent('#failing-events button'))?.[1]);
  assert(count >= 10_000, `${count} events`);
  const race = ['p1 timers setTimeout 20 ms overtaker', "p1 poll stat '.' late"];
  assert.deepEqual(await callbacks(page, 'failing'), race);

  const chosen = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
    return (await texts(page, '#failing-events [aria-current] :is(.phase, .verb, .name)')).join(' ').trim();
  };
  await page.focus('#failing-events button');
  assert.equal(await chosen('Tab', 'ArrowDown'), "starts stat '.'");
  assert.equal(await chosen('ArrowDown', 'Enter', 'PageDown'), 'starts setImmediate');
  assert.deepEqual(await texts(page, '#sources .place'), ['long.js:5']);
  await chosen('Escape');
  assert.deepEqual(await callbacks(page, 'failing'), race);
  assert.deepEqual(await texts(page, '#sources .role'), ['late', 'overtaker']);
  assert.equal(await chosen('Shift+Tab', 'Enter', 'Tab', 'End', 'PageUp'), 'check runs setImmediate');
  assert((await page.locator('*').count()) < 2000, 'only the rows in sight are drawn');
});

await check('a finding with nothing late marks nothing', 'random.js', async (page) => {
  assert.deepEqual(await texts(page, '#kind, #because p'), ['random', ...reports['random.js'].findings[0].because]);
  assert.deepEqual(await texts(page, '.role, .lane h3'), ['process 1 random.js', 'process 1 random.js']);
});

await check('with no finding, the page says what was searched', 'sound.js', async (page) => {
  assert(!(await page.isVisible('#finding')) && (await page.isVisible('#text')));
  assert.match(await page.textContent('#text'), /^Searched 1 of 1 test: no finding\.[^]*\n.*run/);
});

await check('a page that cannot be written is an error, and nothing is overwritten', 'sound.js', async () => {
  rmSync(join(folder, 'has-run'));
  linkSync(join(folder, 'sound.js'), join(folder, 'link.html'));
  const refusals = [
    ['missing/page.html', 'sound.js', 'No such file'],
    ['.', 'sound.js', 'Is a directory'],
    ['./sound.js', 'sound.js', 'the command names it'],
    ['link.html', 'sound.js', 'the command names it'],
    ['suite.js', 'sound.js', 'it is a script'],
    ['bare-test', 'starter.js', 'it is a test file'],
    ['/dev/full', 'random.js', 'No space left'],
  ];
  for (const [file, script, why] of refusals) {
    const { status, stderr } = hunt(file, script);
    assert(status === 2 && stderr.includes(`cannot write ${file}: ${why}`), `${file}: ${status}, ${stderr}`);
  }
  assert(!existsSync(join(folder, 'has-run')), 'it is found out before the command runs');
  for (const [name, text] of Object.entries(SCRIPTS)) {
    assert.equal(readFileSync(join(folder, name), 'utf8'), `${text}\n`);
  }
});

rmSync(folder, { recursive: true });
await finish();
