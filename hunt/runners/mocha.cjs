// mocha. It loads all files and then runs one tree of tests, so a file is open once to load and again to run.
'use strict';

const { resolve } = require('node:path');
const loads = require('./loads.cjs');
const { listen, observe, onLoad, wrap } = require('./patches.cjs');
const tests = require('./tests.cjs');

/**
 * @typedef {import('./patches.cjs').Foreign} Foreign
 * @typedef {InstanceType<typeof tests.Scope>} Scope
 */

/** @type {WeakMap<object, Scope>} */
const scopes = new WeakMap();
/** @type {WeakMap<object, string>} mocha does not note which file added a hook to the root. */
const hookFiles = new WeakMap();
/** @type {Map<string, Scope>} The files that this process has loaded, without those that set up the others. */
const testFiles = new Map();

/** @param {import('./main.cjs').Package} runner */
function hook(runner) {
  const isMain = !runner.script.startsWith('lib/nodejs/worker.');
  if (!tests.supports(runner, 8, 12)) return;
  const stop = onLoad((path, { exports: Mocha }) => {
    if (path !== `${runner.root}/lib/mocha.js` && path !== `${runner.root}/lib/mocha.cjs`) return;
    stop();
    hookLoading(Mocha.prototype, runner, isMain);
    hookRunning(Mocha, isMain);
    tests.reportCrashes();
  });
  if (isMain) loads.atExit(() => loads.reportShared(testFiles));
  else tests.numberWorker('MOCHA_WORKER_ID', 0);
}

/**
 * @param {Foreign} prototype
 * @param {import('./main.cjs').Package} runner
 * @param {boolean} isMain
 */
function hookLoading(prototype, runner, isMain) {
  /** @param {Foreign} mocha */
  function prepare(mocha) {
    // Not before now: given options for Node, mocha's command only starts the real one.
    tests.announce(runner, isMain);
    if (mocha.options.watch) tests.unsupported('mocha is in watch mode');
    mocha.options.bail = false;
    if (!isMain) return;
    if (!tests.isFirstRun() && mocha.options.parallel) mocha.options.jobs = 1;
    const setup = [mocha.options.file ?? []].flat().map((path) => resolve(path));
    const kept = new Set([...setup, ...tests.selectFilesOrExit(mocha.files, String).map((path) => resolve(path))]);
    mocha.files = mocha.files.filter((/** @type {string} */ path) => kept.has(resolve(path)));
  }

  listen(prototype, 'run', function () {
    prepare(this);
  });
  wrap(prototype, 'loadFilesAsync', function (load, ...args) {
    prepare(this);
    /** @type {Scope | undefined} */
    let file;
    let loading = '';
    this.suite.prependListener('pre-require', (/** @type {unknown} */ _global, /** @type {string} */ path) => {
      loading = path;
      file = tests.fileAt(path);
      tests.switchTo(file);
      if (![this.options.file ?? []].flat().some((setup) => resolve(setup) === path)) testFiles.set(path, file);
      else loads.report(file.id, () => []);
    });
    // mocha 8 warns of a listener for these events.
    listen(this.suite, 'emit', (event, hook) => {
      if (!/^(before|after)(All|Each)$/.test(event)) return;
      hookFiles.set(hook, loading);
      // A hook on the root runs for the tests of every file.
      if (isMain && file && testFiles.delete(loading)) loads.report(file.id, () => []);
    });
    return observe(load(...args), () => isMain && tests.switchTo(undefined), (error) => {
      tests.failure(file, tests.faultOf(error));
      tests.switchTo(undefined);
    });
  });
}

/** @param {Foreign} test */
function scopeOf(test) {
  // Each retry is a clone.
  const original = test.retriedTest() ?? test;
  if (!scopes.has(original)) {
    const path = test.file ?? test.parent.file;
    if (path) scopes.set(original, tests.fileAt(path).declare(test.titlePath()));
    else tests.unsupported('mocha has a test that belongs to no file');
  }
  return scopes.get(original);
}

/**
 * Drops the tests that are not selected. mocha runs no hooks of a suite that is left empty.
 * @param {Foreign} suite
 */
function select(suite) {
  suite.bail(false);
  suite.tests = suite.tests.filter((/** @type {Foreign} */ test) => scopeOf(test)?.isSelected !== false);
  suite.suites.forEach(select);
}

/**
 * @param {Foreign} Mocha
 * @param {boolean} isMain
 */
function hookRunning(Mocha, isMain) {
  const { prototype } = Mocha.Runner;
  /** @type {Foreign} The attempt that is running. */
  let test;
  /** @type {Scope | undefined} */
  let file;
  let willRetry = false;
  const failed = new WeakSet();

  /** @param {string | undefined} path None for the hooks of --require. In a worker, even those are its file's. */
  function moveTo(path) {
    if (!path && !isMain) return;
    file = path ? tests.fileAt(path) : undefined;
    tests.switchTo(file);
  }

  function endTest() {
    const scope = test && scopeOf(test);
    scope?.end({ isSkipped: !scope.fault && test.state !== 'passed', timeout: test.timeout() });
    test = undefined;
  }

  wrap(prototype, 'run', function (run, ...args) {
    // Before `.only` drops any, so that ids do not depend on it.
    this.suite.eachTest(scopeOf);
    if (!isMain) moveTo(args[1]?.files?.[0]);
    this.prependListener('suite', (/** @type {Foreign} */ suite) => {
      endTest();
      if (!suite.root) moveTo(suite.file);
    });
    this.prependListener('hook', (/** @type {Foreign} */ hook) => {
      if (/^"(before|after) each"/.test(hook.title)) return;
      endTest();
      if (hook.parent.root) moveTo(hookFiles.get(hook));
    });
    this.prependListener('test', (/** @type {Foreign} */ next) => {
      // --fail-hook-affected-tests announces tests that never run.
      if (next.state === 'failed') return;
      if (!willRetry) endTest();
      willRetry = false;
      test = next;
      moveTo(next.file ?? next.parent.file);
      scopeOf(next)?.begin(next.timeout());
    });
    this.prependListener('retry', () => (willRetry = true));
    this.prependListener('fail', (/** @type {Foreign} */ runnable, /** @type {Foreign} */ error) => {
      // An uncaught error ends the hook or test that is running, which then ends again by itself.
      if (error.code === 'ERR_MOCHA_MULTIPLE_DONE' && failed.has(runnable)) return;
      failed.add(runnable);
      const scope = runnable.type === 'test' ? scopeOf(runnable) : test && scopeOf(test);
      if (scope?.hasBegun) scope.fail(faultOf(Mocha, error));
      else if (runnable.type !== 'test' || this.forbidPending) tests.failure(file, faultOf(Mocha, error));
    });
    this.prependListener('end', () => {
      endTest();
      file = undefined;
      tests.switchTo(undefined);
      // A worker may be killed once it is idle.
      if (!isMain) loads.reportShared(testFiles);
    });
    return run(...args);
  });
  listen(prototype, 'runSuite', (suite) => suite.root && select(suite));
  // A before hook may have added tests.
  listen(prototype, 'runTests', select);
  // mocha's own 'test end' comes before the afterEach hooks.
  wrap(prototype, 'hookUp', (hookUp, name, done) =>
    hookUp(name, (/** @type {unknown[]} */ ...args) => {
      if (name === 'afterEach' && !willRetry) endTest();
      done(...args);
    }),
  );
}

/**
 * @param {Foreign} Mocha
 * @param {Foreign} error
 */
function faultOf(Mocha, error) {
  return tests.faultOf(error, { details: diffOf(Mocha, error), isTimeout: error.code === 'ERR_MOCHA_TIMEOUT' });
}

/**
 * @param {Foreign} Mocha
 * @param {Foreign} error
 */
function diffOf({ reporters: { Base }, utils }, error) {
  try {
    // The message of node:assert has its own.
    if (error.code === 'ERR_ASSERTION' || !Base.showDiff(error)) return undefined;
    const { actual, expected } = error;
    return Base.generateDiff(...[actual, expected].map((it) => (typeof it === 'string' ? it : utils.stringify(it))));
  } catch {
    return undefined;
  }
}

module.exports = { hook };
