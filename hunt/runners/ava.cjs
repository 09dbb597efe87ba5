// ava. Its classes are ES modules, which are imported and patched before its own script starts.
'use strict';

const { createRequire } = require('node:module');
const { parentPort } = require('node:worker_threads');
const loads = require('./loads.cjs');
const { aroundProcessEvent, beforeMain, listen, observe, onAssign, wrap } = require('./patches.cjs');
const tests = require('./tests.cjs');

/**
 * @typedef {import('./patches.cjs').Foreign} Foreign
 * @typedef {InstanceType<typeof tests.Scope>} Scope
 */

/**
 * @param {string} root
 * @param {string[]} names
 * @param {(...exports: Foreign[]) => void} patch Gets each module's default export.
 */
function patchModules(root, names, patch) {
  beforeMain(names.map((name) => `${root}/lib/${name}.js`), (loading) =>
    loading.then((modules) => patch(...modules.map((module) => module.default))).catch(tests.cannotHook),
  );
}

/** @param {import('./main.cjs').Package} runner */
function hookMain(runner) {
  tests.announce(runner, true);
  if (!tests.supports(runner, 4, 8)) return;
  loads.atExit(() => loads.reportSetUp(loads.ofThread));
  patchModules(runner.root, ['api', 'scheduler', 'run-status'], (Api, scheduler, RunStatus) => {
    const toMilliseconds = createRequire(`${runner.root}/lib/api.js`)('ms');
    listen(Api.prototype, 'run', function () {
      const { options } = this;
      const timeout = options.timeout ? tests.sharedLimit(toMilliseconds(String(options.timeout))) : null;
      options.failFast = false;
      if (!tests.isFirstRun()) Object.assign(options, { concurrency: 1, timeout: timeout && `${timeout}ms` });
      tests.handOver({ ...runner, timeout });
      tests.preloadInThreads();
    });
    // This replaces the order from the cache, too.
    wrap(scheduler, 'failingTestsFirst', (_sort, files) => tests.selectFilesOrExit(files, String));
    wrap(scheduler, 'storeFailedTestFiles', () => {});
    reportIdleTimeouts(RunStatus.prototype);
  });
}

/**
 * The workers are killed, and so cannot say this themselves.
 * @param {Foreign} prototype
 */
function reportIdleTimeouts(prototype) {
  /** @type {Set<string>} */
  const running = new Set();
  listen(prototype, 'observeWorker', (_worker, path) => running.add(path));
  listen(prototype, 'emitStateChange', ({ type, testFile, period, forcedExit }) => {
    if (type === 'worker-failed' || (type === 'worker-finished' && forcedExit !== undefined)) running.delete(testFile);
    if (type !== 'timeout') return;
    const fault = tests.faultOf(`Timed out while running tests: nothing ended for ${period} ms`, { isTimeout: true });
    for (const path of running) tests.fileAt(path).fail(fault);
    running.clear();
  });
}

/**
 * @param {import('./main.cjs').Package} runner
 * @param {import('./tests.cjs').Handover} handover
 */
function hookWorker(runner, handover) {
  tests.announce(runner, false);
  patchModules(runner.root, ['runner'], ({ prototype }) => {
    // The runner is made just before the test file is loaded.
    const stop = onAssign(prototype, 'file', (instance) => {
      stop();
      const file = tests.fileAt(instance.file);
      tests.openUntilExit(file, handover.timeout);
      loads.followThread(file.id);
      hookRunner(prototype, file);
      reportStrayErrors(file);
    });
  });
}

/**
 * @param {Foreign} prototype
 * @param {Scope} file
 */
function hookRunner(prototype, file) {
  /** @type {Map<Foreign, Scope>} */
  const scopes = new Map();
  /** @type {WeakMap<object, { scope: Scope, timeout?: number }>} A test and its hooks share one context. */
  const byContext = new WeakMap();
  let hasConcurrency = false;

  listen(prototype, 'start', function () {
    // Titles are unique, so the order does not matter.
    for (const task of [...this.tasks.serial, ...this.tasks.concurrent]) {
      const scope = file.declare([task.title]);
      scopes.set(task, scope);
      if (!scope.isSelected) task.metadata.skipped = true;
    }
    if (tests.isSerial(file)) this.tasks.serial.push(...this.tasks.concurrent.splice(0));
    const concurrent = this.tasks.concurrent.filter((/** @type {Foreign} */ task) => !task.metadata.skipped);
    hasConcurrency = !this.serial && concurrent.length > 1;
  });
  wrap(prototype, 'runTest', (runTest, task, context) => {
    const scope = /** @type {Scope} */ (scopes.get(task));
    /** @type {{ scope: Scope, timeout?: number }} */
    const running = { scope };
    byContext.set(context, running);
    scope.begin();
    const result = hasConcurrency ? scope.own(() => runTest(task, context)) : runTest(task, context);
    return observe(result, () => scope.end({ timeout: running.timeout }));
  });
  wrap(prototype, 'runSingle', (runSingle, runnable) => {
    const running = byContext.get(runnable.contextRef);
    /** @type {string | undefined} */
    let timeoutMessage;
    listen(runnable, 'timeout', (ms, message) => {
      timeoutMessage = message || 'Test timeout exceeded';
      if (running && !runnable.isHook) running.timeout = ms;
    });
    return observe(runSingle(runnable), (/** @type {Foreign} */ { passed, error }) => {
      if (!passed) (running?.scope ?? file).fail(faultOf(error, timeoutMessage));
    });
  });
  if (tests.isNarrowed()) wrap(prototype, 'saveSnapshotState', async () => ({}));
}

/**
 * ava catches errors outside tests in several places, but sends them all to the main process.
 * @param {Scope} file
 */
function reportStrayErrors(file) {
  /** @type {Map<unknown, Scope | undefined>} By message, as only a copy of the error is sent. */
  const owners = new Map();
  for (const event of ['uncaughtException', 'unhandledRejection']) {
    aroundProcessEvent(event, (emit, error) => {
      owners.set(error?.message, tests.owner());
      return emit();
    });
  }
  listen(parentPort ?? process, parentPort ? 'postMessage' : 'send', (message) => {
    const { type, err } = message?.ava ?? {};
    if (type !== 'uncaught-exception' && type !== 'unhandled-rejection') return;
    const error = err.message === undefined ? (err.formattedError ?? err.formatted) : err;
    tests.failure(file, tests.faultOf(error), owners.get(err.message));
  });
}

/**
 * @param {Foreign} error
 * @param {string | undefined} timeoutMessage
 */
function faultOf(error, timeoutMessage) {
  // ava 5 has the second name of each pair.
  const cause = error.cause ?? error.savedError;
  const values = error.formattedDetails ?? error.values ?? [];
  const details = values.map((/** @type {Foreign} */ { label, formatted }) => `${label}\n${formatted}`).join('\n');
  const stack = error.assertionStack || error.stack;
  const isTimeout = timeoutMessage !== undefined && error.message === timeoutMessage;
  return tests.faultOf({ message: error.message, stack: cause?.stack }, { details, stack, isTimeout });
}

module.exports = { hookMain, hookWorker };
