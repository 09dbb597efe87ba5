// vitest. It is bundled and exports neither its configuration nor a worker's runner, so each is caught as a property
// is assigned to it. From there on, the hook uses what vitest offers to reporters, sequencers and custom runners.
'use strict';

const loads = require('./loads.cjs');
const { implement, listen, onAssign, onChange, onFirstRead, wrap } = require('./patches.cjs');
const tests = require('./tests.cjs');

/**
 * @typedef {import('./patches.cjs').Foreign} Foreign
 * @typedef {InstanceType<typeof tests.Scope>} Scope
 */

/** The last only checks types. */
const SUPPORTED_POOLS = ['forks', 'threads', 'typescript'];

/** @param {import('./main.cjs').Package} runner */
function hookMain(runner) {
  tests.announce(runner, true);
  if (!tests.supports(runner, 2, 5)) return;
  tests.handOver(runner);
  tests.preloadInThreads();

  const reach = tests.expectSeam("vitest's configuration");
  const reporter = {
    onInit(/** @type {Foreign} */ vitest) {
      stop();
      if (reach()) tests.guard(() => hookInstance(vitest));
    },
  };
  const stop = onAssign(Object.prototype, 'snapshotOptions', (config) => {
    const amend = () => {
      if (!Array.isArray(config.reporters) || !config.coverage) return;
      config.reporters = [...config.reporters, reporter];
      if (tests.isNarrowed()) config.coverage.enabled = false;
    };
    // The rest of the configuration is resolved in this tick. vitest 2 then reads this and makes its reporters at once.
    if (runner.version.startsWith('2.')) onFirstRead(config, 'snapshotOptions', amend);
    else queueMicrotask(amend);
  });
}

/** @param {Foreign} spec In vitest 2, a pair of project and path. */
function pathOf(spec) {
  return spec.moduleId ?? spec[1];
}

/** @param {Foreign} vitest */
function hookInstance(vitest) {
  for (const { config } of [vitest, ...vitest.projects]) configure(config);
  hookSequencer(vitest.config.sequence);
  const servers = [vitest, ...vitest.projects].map((project) => project.vite ?? project.server);
  const configFiles = servers.flatMap((server) => server?.config.configFileDependencies ?? []);
  loads.atExit(() => loads.reportSetUp(() => [...loads.ofThread(), ...configFiles]));
  // This comes before the global setup.
  listen(vitest, 'runFiles', (/** @type {Foreign[]} */ specs) => {
    for (const spec of specs) {
      const pool = spec.pool ?? spec[2]?.pool ?? spec[0].config.pool;
      if (!SUPPORTED_POOLS.includes(pool)) tests.unsupported(`vitest's ${pool} pool is not supported`);
    }
    tests.selectFilesOrExit(specs, pathOf);
  });

  const seen = new Set();
  wrap(vitest.state, 'catchError', (catchError, ...args) => {
    catchError(...args);
    if (vitest.config.dangerouslyIgnoreUnhandledErrors) return;
    for (const error of vitest.state.getUnhandledErrors()) {
      if (seen.has(error)) continue;
      seen.add(error);
      tests.failure(error.VITEST_TEST_PATH ? tests.fileAt(error.VITEST_TEST_PATH) : undefined, faultOf(error));
    }
  });
}

/** @param {Foreign} config */
function configure(config) {
  if (config.runner) tests.unsupported('vitest has a custom runner');
  config.bail = 0;
  config.watch = false;
  if (tests.isFirstRun()) return;
  config.maxWorkers = config.minWorkers = 1;
  // Before vitest 4, these take precedence.
  const { forks, threads } = config.poolOptions ?? {};
  if (forks) Object.assign(forks, { maxForks: 1, minForks: 1 });
  if (threads) Object.assign(threads, { maxThreads: 1, minThreads: 1 });
}

/**
 * Sorting comes after the user's own --shard.
 * @param {Foreign} sequence
 */
function hookSequencer({ sequencer }) {
  wrap(sequencer.prototype, 'sort', async (sort, /** @type {Foreign[]} */ specs) => {
    const sorted = sequencer.name === 'BaseSequencer' ? specs.toSorted(byPath) : await sort(specs);
    return sorted.filter((/** @type {Foreign} */ spec) => tests.fileAt(pathOf(spec)).isSelected);
  });
}

/**
 * @param {Foreign} a
 * @param {Foreign} b
 */
function byPath(a, b) {
  return Number(pathOf(a) > pathOf(b)) - Number(pathOf(a) < pathOf(b));
}

/** @param {import('./tests.cjs').Handover} handover */
function hookWorker(handover) {
  const stop = onAssign(Object.prototype, 'onTaskUpdate', (runner) => {
    if (!runner.importFile) return;
    stop();
    tests.announce(handover, false);
    // A worker that is not isolated makes another runner for each file.
    hookRunner(Object.getPrototypeOf(runner));
  });
}

/** @param {Foreign} prototype */
function hookRunner(prototype) {
  /** @type {Map<Foreign, Scope>} */
  const scopes = new Map();
  /** @type {Scope} */
  let file;
  let hasConcurrency = false;
  /** @type {Set<string>} Noted after each test, as `vi.resetModules` forgets them. */
  const modules = new Set();
  const noteModules = () => loads.areWanted() && modulesOfWorker().forEach((path) => modules.add(path));

  /**
   * Declares the tests in a suite, and skips those that are not selected.
   * @param {Foreign} suite
   * @param {string[]} names
   */
  function declare(suite, names) {
    let hasSelected = false;
    for (const task of suite.tasks) {
      hasConcurrency ||= Boolean(task.concurrent);
      if (!task.tasks) scopes.set(task, file.declare([...names, task.name]));
      const isSelected = task.tasks ? declare(task, [...names, task.name]) : scopes.get(task)?.isSelected;
      if (isSelected) hasSelected = true;
      else task.mode = 'skip';
    }
    return hasSelected || (suite.tasks.length === 0 && file.isWhole);
  }

  /** @param {Foreign} suite Its errors are from loading, or from a beforeAll or afterAll hook. */
  function reportErrors(suite) {
    for (const error of suite.result?.errors ?? []) file.fail(faultOf(error));
    for (const task of suite.tasks) if (task.tasks) reportErrors(task);
  }

  implement(prototype, 'onBeforeCollect', function (paths) {
    if (paths.length !== 1) tests.unsupported('vitest loads several files at once');
    tests.numberWorker('VITEST_POOL_ID', 1);
    tests.numberWorker('VITEST_WORKER_ID', 1);
    if (tests.isNarrowed()) tests.guard(() => keepSnapshots(this.config.snapshotOptions.snapshotEnvironment));
    scopes.clear();
    hasConcurrency = false;
    file = tests.newFile(paths[0]);
    tests.switchTo(file);
  });
  implement(prototype, 'onCollected', (/** @type {Foreign[]} */ suites) => {
    noteModules();
    for (const suite of suites) if (!declare(suite, []) && !suite.result) suite.mode = 'skip';
  });
  implement(prototype, 'onBeforeRunTask', function (test) {
    const scope = scopes.get(test);
    if (!scope || (test.mode !== 'run' && test.mode !== 'queued')) return;
    // Such as a test with `.only` where that is not allowed.
    if (test.result?.state === 'fail') return scope.fail(faultOf(test.result.errors?.[0]));
    scope.begin(test.timeout ?? this.config.testTimeout);
    if (hasConcurrency) scope.ownFromHere();
    // A test that calls skip() gets no onAfterRunTask.
    onChange(test, 'mode', (mode) => mode === 'skip' && scope.end({ isSkipped: true }));
  });
  implement(prototype, 'onAfterRunTask', (test) => {
    const scope = scopes.get(test);
    const { state, errors } = test.result;
    noteModules();
    if (state === 'fail') scope?.fail(faultOf(errors?.[0]));
    // vitest 2 keeps a test's own timeout to itself until it is reached.
    const reached = /^Test timed out in (\d+)ms/.exec(errors?.[0]?.message)?.[1];
    scope?.end({ isSkipped: state === 'skip', timeout: reached ? Number(reached) : undefined });
  });
  implement(prototype, 'onAfterRunFiles', (/** @type {Foreign[]} */ suites) => {
    suites.forEach(reportErrors);
    tests.switchTo(undefined);
    loads.report(file.id, () => [...modules, ...modulesOfWorker(), ...loads.ofThread()]);
  });
}

/** @returns {string[]} Those that vite has served, such as JSON and styles. */
function modulesOfWorker() {
  const { evaluatedModules, moduleCache } = Reflect.get(globalThis, '__vitest_worker__');
  return [...(evaluatedModules?.idToModuleMap ?? moduleCache).keys()].map((id) => id.split('?')[0]);
}

/** @param {Foreign} environment Inline snapshots are written through it too. */
function keepSnapshots(environment) {
  environment.saveSnapshotFile = environment.removeSnapshotFile = async () => {};
}

/** @param {Foreign} error */
function faultOf(error) {
  const isTimeout = /^(Test|Hook) timed out in \d+ms/.test(error?.message);
  return tests.faultOf(error, { details: error?.diff, isTimeout });
}

module.exports = { hookMain, hookWorker };
