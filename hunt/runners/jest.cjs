// jest. jest-circus tells the test environment of every event, so the hook listens there, outside the tests' sandbox.
'use strict';

const { readFileSync } = require('node:fs');
const loads = require('./loads.cjs');
const { implement, observe, onLoad, wrap } = require('./patches.cjs');
const random = require('./random.cjs');
const tests = require('./tests.cjs');

/**
 * @typedef {import('./patches.cjs').Foreign} Foreign
 * @typedef {InstanceType<typeof tests.Scope>} Scope
 */

const CIRCUS = /^(.*\/jest-circus)\/(build\/)?runner\.js$/;
const RUNNER = /\/jest-runner\/build\/index\.js$/;
const DEFAULT_SEQUENCER = /\/@jest\/test-sequencer\/build\/index\.js$/;

/** @param {import('./main.cjs').Package} found */
function hookMain({ version }) {
  const runner = { name: 'jest', version };
  tests.announce(runner, true);
  if (!tests.supports(runner, 27, 30)) return;
  /** @type {Foreign} */
  let config;
  const reach = tests.expectSeam("jest's configuration");
  onLoad((path, module) => {
    if (path.endsWith('/jest-config/build/index.js')) {
      wrap(module.exports, 'readConfigs', async (read, ...args) => {
        reach();
        const result = await read(...args);
        config = configure(result.globalConfig, result.configs);
        return { ...result, globalConfig: config };
      });
    } else if (DEFAULT_SEQUENCER.test(path)) {
      hookDefaultSequencer(module.exports.default.prototype);
    } else if (RUNNER.test(path)) {
      hookRunner((module.exports.default ?? module.exports).prototype, runner);
    } else if (CIRCUS.test(path)) {
      hookCircus(module);
    }
    if (path === config?.testSequencer) selectAfterSorting((module.exports.default ?? module.exports).prototype);
  });
  tests.reportCrashes();
}

/** jest-worker has other users too, so this stays silent until tests come. */
function hookWorker() {
  onLoad((path, module) => {
    const root = CIRCUS.exec(path)?.[1];
    if (!root) return;
    const runner = { name: 'jest', version: JSON.parse(readFileSync(`${root}/package.json`, 'utf8')).version };
    tests.announce(runner, false);
    tests.numberWorker('JEST_WORKER_ID', 1);
    if (tests.supports(runner, 27, 30)) hookCircus(module);
  });
}

/**
 * @param {Foreign} given
 * @param {Foreign[]} projects
 */
function configure(given, projects) {
  if (given.watch || given.watchAll) tests.unsupported('jest is in watch mode');
  for (const { runner, testRunner } of projects) {
    if (!RUNNER.test(runner) && runner !== 'jest-runner') tests.unsupported('jest has a custom runner');
    if (!CIRCUS.test(testRunner) || process.env.JEST_JASMINE === '1') tests.unsupported('jest-circus is not used');
  }
  const config = { ...given, bail: 0 };
  if (!tests.isFirstRun()) config.maxWorkers = 1;
  if (tests.isNarrowed()) {
    config.collectCoverage = false;
    if (config.updateSnapshot === 'all') config.updateSnapshot = 'new';
  }
  return Object.freeze(config);
}

/** @param {Foreign} prototype */
function hookDefaultSequencer(prototype) {
  wrap(prototype, 'sort', (_sort, /** @type {{ path: string }[]} */ files) =>
    files.toSorted((a, b) => Number(a.path > b.path) - Number(a.path < b.path)),
  );
  // Timings from the virtual clock would mislead the user's next run.
  wrap(prototype, 'cacheResults', () => {});
}

/**
 * Sorting comes after the user's own --shard, and before the global setup.
 * @param {Foreign} prototype
 */
function selectAfterSorting(prototype) {
  wrap(prototype, 'sort', async (sort, all) => {
    const files = tests.selectFilesOrExit(await sort(all), (/** @type {Foreign} */ file) => file.path);
    // jest runs in band if the cache says that all are fast.
    return files.map((file) => ({ ...file, duration: undefined }));
  });
}

/**
 * @param {Foreign} prototype
 * @param {import('./tests.cjs').Handover} runner
 */
function hookRunner(prototype, runner) {
  wrap(prototype, 'runTests', function (runTests, /** @type {Foreign[]} */ files, ...rest) {
    const options = rest.at(-1);
    if (!options.serial && this._globalConfig.workerThreads) {
      tests.handOver(runner);
      tests.preloadInThreads();
    }
    // The global set-up has run, and no test file has yet.
    loads.reportSetUp(() => [...loads.ofThread(), this._globalConfig.globalTeardown ?? '']);
    // A file that cannot be set up or loaded, or whose worker died.
    this.on('test-file-failure', (/** @type {Foreign[]} */ [file, error]) => {
      tests.fileAt(file.path).fail(tests.faultOf(error));
    });
    // A sequencer that is an ES module has selected nothing.
    const result = runTests(files.filter((file) => tests.fileAt(file.path).isSelected), ...rest);
    if (options.serial) tests.numberWorker('JEST_WORKER_ID', 1);
    return result;
  });
}

/** @param {Foreign} module */
function hookCircus(module) {
  // Before jest 30 the file only passes on another's default export.
  const [holder, key] = module.exports.default ? [module.exports, 'default'] : [module, 'exports'];
  wrap(holder, key, (run, ...args) => {
    const [, , environment, runtime, path] = args;
    const file = tests.newFile(path);
    const follower = new Follower(file, environment.global);
    implement(environment, 'handleTestEvent', (event, state) => follower.handle(event, state));
    random.seed(environment.global.Math);
    tests.switchTo(file);
    const end = () => {
      tests.switchTo(undefined);
      loads.report(file.id, () => [...sourcesOf(runtime), ...loads.required()]);
    };
    return observe(run(...args), end, (error) => {
      file.fault ??= tests.faultOf(error);
      end();
    });
  });
}

/**
 * Each test file has a runtime of its own, which reads every module's source even if its transform is cached.
 * @param {Foreign} runtime
 * @returns {Iterable<string>}
 */
function sourcesOf(runtime) {
  return (runtime._cacheFS ?? runtime.fileCache.strings).keys();
}

/** Follows jest-circus's events through one file. */
class Follower {
  /** @type {Map<Foreign, Scope>} */
  #scopes = new Map();
  #file;
  #sandbox;

  /**
   * @param {Scope} file
   * @param {Foreign} sandbox The tests' global object.
   */
  constructor(file, sandbox) {
    this.#file = file;
    this.#sandbox = sandbox;
  }

  /**
   * @param {Foreign} event
   * @param {Foreign} state
   */
  handle({ name, test, hook }, state) {
    if (name === 'run_start') this.#prepare(state);
    else if (name === 'test_started' || name === 'test_fn_start') this.#begin(test, state);
    // Before 29.6 there is no `test_started`, so a test begins with its first hook or its body.
    else if (name === 'hook_start' && hook.type === 'beforeEach') this.#begin(this.#testOfHook(state), state);
    else if (name === 'test_done' && !this.#mayBeRetried(test, state)) this.#end(test);
    else if (name === 'run_finish') this.#finish(state);
  }

  get #expectState() {
    return this.#sandbox[Symbol.for('$$jest-matchers-object')]?.state;
  }

  get #retries() {
    return parseInt(this.#sandbox[Symbol.for('RETRY_TIMES')], 10) || 0;
  }

  /** @param {Foreign} state */
  #prepare(state) {
    /** @type {Foreign[]} */
    const hooks = [];
    /** @type {(block: Foreign, names: string[]) => void} */
    const declare = (block, names) => {
      hooks.push(...block.hooks);
      for (const child of block.children) {
        if (child.children) declare(child, [...names, child.name]);
        else this.#scopes.set(child, this.#file.declare([...names, child.name]));
      }
    };
    declare(state.rootDescribeBlock, []);
    for (const [test, scope] of this.#scopes) if (!scope.isSelected) test.mode = 'skip';

    // jest 27 runs a concurrent test's body as the file loads, and leaves only this in its place.
    if ([...this.#scopes.keys()].some((test) => !('concurrent' in test) && String(test.fn) === '() => promise')) {
      tests.unsupported('jest 27 has concurrent tests');
    }
    // A test that waits for its retry stays open while others run.
    const hasRetries = this.#retries > 0 || state.describeRetryOptions?.size > 0;
    if (hasRetries || [...this.#scopes.keys()].some((test) => test.concurrent)) this.#trackOwners(hooks, state);
    const snapshots = this.#expectState?.snapshotState;
    if (snapshots && tests.isNarrowed()) snapshots.save = () => ({ deleted: false, saved: false });
  }

  /**
   * @param {Foreign[]} hooks
   * @param {Foreign} state
   */
  #trackOwners(hooks, state) {
    for (const [test, scope] of this.#scopes) {
      if (!test.fn) continue;
      wrap(test, 'fn', (fn, ...args) => {
        // jest 29 starts concurrent bodies long before it announces them.
        this.#begin(test, state);
        return scope.own(() => fn(...args));
      });
    }
    for (const hook of hooks.filter(({ type }) => type.endsWith('Each'))) {
      wrap(hook, 'fn', (fn, ...args) => {
        const scope = this.#scopes.get(this.#testOfHook(state));
        return scope ? scope.own(() => fn(...args)) : fn(...args);
      });
    }
  }

  /** @param {Foreign} state */
  #testOfHook(state) {
    const name = this.#expectState?.currentConcurrentTestName?.();
    if (name === undefined) return state.currentlyRunningTest;
    const isNamed = (/** @type {Scope} */ scope) => scope.name?.replaceAll(' > ', ' ') === name.replaceAll(' > ', ' ');
    return [...this.#scopes].find(([, scope]) => scope.isOpen && isNamed(scope))?.[0];
  }

  /**
   * @param {Foreign} test
   * @param {Foreign} state
   */
  #begin(test, state) {
    // Errors at this point are a beforeAll hook's, and the body will not run.
    if (test?.errors.length === 0) this.#scopes.get(test)?.begin(test.timeout || state.testTimeout);
  }

  /**
   * @param {Foreign} test
   * @param {Foreign} state
   */
  #mayBeRetried(test, state) {
    if (test.errors.length === 0) return false;
    for (let block = test.parent; block; block = block.parent) if (state.describeRetryOptions?.has(block)) return true;
    return test.invocations <= this.#retries;
  }

  /** @param {Foreign} test */
  #end(test) {
    const scope = this.#scopes.get(test);
    if (!scope?.isOpen) return;
    if (test.errors.length > 0) scope.fail(faultOf(test.errors[0]));
    scope.end();
  }

  /** @param {Foreign} state */
  #finish(state) {
    const seen = new Set();
    for (const [test, scope] of this.#scopes) {
      this.#end(test);
      if (test.errors.length === 0 || scope.hasFailures) continue;
      // The error came after the test had ended, or from a beforeAll hook, which gives it to every test.
      const [error] = [test.errors[0]].flat();
      if (!seen.has(error)) scope.fail(faultOf(test.errors[0]));
      seen.add(error);
    }
    for (const error of state.unhandledErrors) this.#file.fail(faultOf(error));
  }
}

/** @param {Foreign} entry An error, or a pair of it and one made where the test or hook was declared. */
function faultOf(entry) {
  const [error, declaration] = Array.isArray(entry) ? entry : [entry];
  // jest rewrites an error of node:assert as one text, with the stack at its end.
  if (typeof error?.message === 'string' && !error.stack) {
    return tests.faultOf({ message: error.message.split(/\n +at /)[0], stack: error.message });
  }
  const isTimeout = typeof error === 'string' && error.startsWith('Exceeded timeout of ');
  return tests.faultOf(error ?? declaration, { stack: declaration?.stack, isTimeout });
}

module.exports = { hookMain, hookWorker };
