// Finds out which test runner this process or worker belongs to, if any, and hooks it.
// This runs in every Node process of the command, so a runner's hook is loaded only once that runner is seen.
'use strict';

const { readFileSync, realpathSync } = require('node:fs');
const Module = require('node:module');
const { dirname } = require('node:path');
const { isMainThread } = require('node:worker_threads');
const loads = require('./loads.cjs');
const { wrap } = require('./patches.cjs');
const random = require('./random.cjs');
const tests = require('./tests.cjs');

/**
 * The npm package that a script is part of.
 * @typedef {{ name: string, version: string, root: string, script: string }} Package
 */

/**
 * @param {import('./tests.cjs').Native} native
 * @param {string} option The text at the front of NODE_OPTIONS that loaded this script.
 */
function start(native, option) {
  if (!native.isPlain) hideOption(option);
  const handover = tests.takeHandover();
  const settings = JSON.parse(native.settings());
  tests.connect(native, settings, option);
  if (native.scope() !== 0) return loads.followThread(native.scope());
  if (settings.zone && isMainThread) process.env.TZ = settings.zone;
  random.seed(Math);
  if (!settings.findsTests) return;

  if (isMainThread) {
    tests.guard(() => hookProcess(handover));
  } else if (handover) {
    // A thread learns its script only after the preloads.
    const unwrap = wrap(Module, 'runMain', (_runMain, script) => {
      unwrap();
      tests.guard(() => hookWorker(packageOf(script), handover));
      Module.runMain(script);
    });
  }
}

/** @param {string} option */
function hideOption(option) {
  const text = option.trim();
  const { NODE_OPTIONS } = process.env;
  if (NODE_OPTIONS?.includes(text)) {
    const rest = NODE_OPTIONS.replaceAll(`${text} `, '').replaceAll(text, '');
    if (rest) process.env.NODE_OPTIONS = rest;
    else delete process.env.NODE_OPTIONS;
  }
  // `node --test` turns its NODE_OPTIONS into arguments for its children.
  const script = text.replace(/^--require[ =]"?|"$/g, '');
  const index = process.execArgv.indexOf(`--require=${script}`);
  if (index !== -1) process.execArgv.splice(index, 1);
}

/** @param {import('./tests.cjs').Handover | undefined} handover */
function hookProcess(handover) {
  const { env } = process;
  if (handover?.name === 'tap') return require('./tap.cjs').hookFile(handover);
  if (env.NODE_TEST_CONTEXT) return require('./node-test.cjs').hookFile(handover);

  const found = packageOf(process.argv[1]);
  if (handover && hookWorker(found, handover)) return;
  switch (found?.name) {
    case 'jest':
    case 'jest-cli':
      return require('./jest.cjs').hookMain(found);
    case 'jest-worker':
      return require('./jest.cjs').hookWorker();
    case 'vitest':
      return found.script === 'vitest.mjs' ? require('./vitest.cjs').hookMain(found) : undefined;
    case 'mocha':
      return require('./mocha.cjs').hook(found);
    case 'ava':
      return found.script.startsWith('lib/worker/') ? undefined : require('./ava.cjs').hookMain(found);
    case 'tap':
    case '@tapjs/run':
      return require('./tap.cjs').hookMain(found);
    default:
      return require('./node-test.cjs').hookScript();
  }
}

/**
 * Hooks a thread or process that a runner's main process started, if it is one that runs tests.
 * @param {Package | undefined} found
 * @param {import('./tests.cjs').Handover} handover
 */
function hookWorker(found, handover) {
  if (handover.name === 'jest' && found?.name === 'jest-worker') {
    require('./jest.cjs').hookWorker();
  } else if (handover.name === 'vitest' && (found?.name === 'vitest' || found?.name === 'tinypool')) {
    require('./vitest.cjs').hookWorker(handover);
  } else if (handover.name === 'ava' && found?.name === 'ava' && found.script.startsWith('lib/worker/base.')) {
    require('./ava.cjs').hookWorker(found, handover);
  } else {
    return false;
  }
  return true;
}

/**
 * @param {string | undefined} script
 * @returns {Package | undefined}
 */
function packageOf(script) {
  if (!script?.includes('/')) return undefined;
  const real = realPath(script) ?? realPath(`${script}.js`) ?? '';
  const root = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(dirname(real))?.[0];
  if (!root) return undefined;
  try {
    const { name, version } = JSON.parse(readFileSync(`${root}/package.json`, 'utf8'));
    return { name, version, root, script: real.slice(root.length + 1) };
  } catch {
    return undefined;
  }
}

/** @param {string} path */
function realPath(path) {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

module.exports = { hideOption, start };
