// node:test. Its class Test is private, but extends AsyncResource, so the root test shows itself as it is built.
// Suites, hooks and the main process's files are all Tests too. Only real tests get a scope.
'use strict';

const { AsyncResource, executionAsyncResource } = require('node:async_hooks');
const Module = require('node:module');
const { resolve } = require('node:path');
const loads = require('./loads.cjs');
const { aroundProcessEvent, listen, onAssign, onChange, wrap } = require('./patches.cjs');
const tests = require('./tests.cjs');

/**
 * @typedef {import('./patches.cjs').Foreign} Foreign
 * @typedef {InstanceType<typeof tests.Scope>} Scope
 */

const runner = { name: 'node:test', version: process.versions.node };
/** Faults that only echo one that is reported elsewhere. */
const ECHOES = ['subtestsFailed', 'hookFailed', 'cancelledByParent'];

/** @type {Map<Foreign, Scope>} */
const scopes = new Map();
/** @type {WeakMap<object, Foreign>} A test's `t`, which is all that its hooks are told of it. */
const testsByContext = new WeakMap();
/** @type {Scope | undefined} The file of this process, if it has just one. */
let ownFile;
let isIsolationOff = false;

/**
 * A child of `node --test` or `run()`.
 * @param {import('./tests.cjs').Handover | undefined} handover
 */
function hookFile(handover) {
  if (!tests.supports(runner, 20, 26)) return;
  tests.announce(runner, false);
  tests.numberWorker('NODE_TEST_WORKER_ID', 1);
  ownFile = tests.fileAt(process.argv[1]);
  tests.openUntilExit(ownFile, handover?.timeout);
  loads.followThread(ownFile.id);
  hookScript();
}

/** Any other process. It may turn out to be `node --test`, to call `run()`, or to declare tests itself. */
function hookScript() {
  // Without isolation, Node runs the preloads inside the root test.
  /** @type {Foreign} */
  const current = process.execArgv.includes('--test') ? executionAsyncResource() : undefined;
  if (current?.createSubtest) return hookRoot(current);
  const stop = onAssign(AsyncResource.prototype, 'runOnlySubtests', (root) => {
    stop();
    hookRoot(root);
  });
}

/** @param {Foreign} root */
function hookRoot(root) {
  if (!tests.supports(runner, 20, 26)) return;
  const Test = root.constructor;
  const { prototype } = Test;

  wrap(prototype, 'createSubtest', function (create, Class, ...args) {
    if (Class.name === 'FileTest') return ownFile ? create(Class, ...args) : createFile(this, create, Class, args);
    adoptScript();
    const test = create(Class, ...args);
    if (Class === Test) declare(test);
    return test;
  });
  listen(prototype, 'createHook', adoptScript);
  wrap(prototype, 'getRunArgs', function (getRunArgs) {
    const result = getRunArgs();
    testsByContext.set(result.ctx, this);
    return result;
  });
  // A test's `run` first waits for its parent's before hooks, so it begins only with its beforeEach or its body.
  listen(prototype, 'runHook', function (kind, { ctx }) {
    if (kind === 'beforeEach') begin(testsByContext.get(ctx));
    else if (isSuite(this)) prepareSuiteHooks(this, kind);
    else if (this === root && kind === 'after' && isIsolationOff) tests.switchTo(undefined);
  });
  wrap(prototype, 'runInAsyncScope', function (run, fn, self, ...args) {
    begin(this);
    const test = this.hookType ? testsByContext.get(args[0]) : this;
    const scope = scopes.get(test);
    if (!scope || !mayOverlap(test)) return run(fn, self, ...args);
    return run(() => scope.own(() => Reflect.apply(fn, self, args)));
  });
  listen(prototype, 'fail', function (error) {
    if (this.error === null) onFail(this, error);
  });
  // This comes after a test has cancelled its subtests, and before the next test starts.
  listen(prototype, 'addReadySubtest', end);
  listen(prototype, 'postRun', function () {
    const snapshots = this.harness?.snapshotManager;
    if (snapshots && tests.isNarrowed()) snapshots.writeSnapshotFiles = () => {};
  });
  reportLateErrors(root);
  followSharedProcess(root);
}

/**
 * In the main process: makes the test that runs a file in a child.
 * @param {Foreign} root
 * @param {(...args: Foreign[]) => Foreign} create
 * @param {Foreign} FileTest
 * @param {Foreign[]} args
 */
function createFile(root, create, FileTest, args) {
  tests.announce(runner, true);
  if (!fileNamed(root, args[0]).isSelected) return { start: async () => {} };
  if (!tests.isFirstRun()) root.concurrency = 1;
  if (tests.isNarrowed() && root.config) {
    Object.assign(root.config, { lineCoverage: 0, branchCoverage: 0, functionCoverage: 0 });
  }
  const test = create(FileTest, ...args);
  // Before Node 24, --test-timeout is a limit on each file.
  if (test.timeout) test.timeout = tests.sharedLimit(test.timeout);
  tests.handOver({ ...runner, timeout: test.timeout });
  return test;
}

/**
 * @param {Foreign} root
 * @param {string} name
 */
function fileNamed(root, name) {
  return tests.fileAt(resolve(root.config?.cwd ?? '', name));
}

/** A plain `node file.js` is known to be a test file only once it declares something. */
function adoptScript() {
  if (ownFile || isIsolationOff) return;
  const [, script] = process.argv;
  tests.announce(runner, true);
  if (!script?.startsWith('/')) return tests.unsupported('node:test is used by a script that is not a file');
  tests.selectFilesOrExit([script], String);
  ownFile = tests.fileAt(script);
  tests.openUntilExit(ownFile);
  loads.followThread(ownFile.id);
}

/**
 * With isolation off, the main process loads the files one by one, and sets `entryFile` before each.
 * @param {Foreign} root
 */
function followSharedProcess(root) {
  /** @type {{ deregister(): void } | undefined} */
  let blank;
  /** @type {Map<string, Scope>} */
  const files = new Map();
  onChange(root, 'entryFile', (path) => {
    const isBeingBuilt = root.startTime === undefined;
    if (isBeingBuilt || ownFile) return;
    if (!isIsolationOff) tests.reportCrashes();
    isIsolationOff = true;
    tests.announce(runner, true);
    tests.numberWorker('NODE_TEST_WORKER_ID', 1);
    blank?.deregister();
    const file = path ? tests.fileAt(path) : undefined;
    if (file) files.set(path, file);
    blank = file?.isSelected === false ? loadAsBlank(path) : undefined;
    tests.switchTo(file);
  });
  aroundProcessEvent('exit', (emit) => {
    tests.switchTo(undefined);
    return emit();
  });
  loads.atExit(() => {
    if (isIsolationOff) loads.reportShared(files);
    // This process has no inspector.
    else if (!ownFile) loads.reportSetUp(() => [...loads.required(), ...globalSetupOf(root)]);
  });
}

/** @param {Foreign} root */
function globalSetupOf({ config }) {
  return config?.globalSetupPath ? [resolve(config.cwd ?? '', config.globalSetupPath)] : [];
}

/** @param {string} path */
function loadAsBlank(path) {
  const { href } = require('node:url').pathToFileURL(path);
  return Module.registerHooks?.({
    load: (url, context, next) =>
      url === href ? { format: 'module', source: '', shortCircuit: true } : next(url, context),
  });
}

/** @param {Foreign} test */
function isSuite(test) {
  return test.reportedType === 'suite';
}

/** @param {Foreign} test */
function fileOf(test) {
  return ownFile ?? (test.entryFile ? tests.fileAt(test.entryFile) : undefined);
}

/**
 * The nearest real test from here up, or else the file.
 * @param {Foreign} test
 * @returns {Scope | undefined}
 */
function scopeAround(test) {
  return scopes.get(test) ?? (test.parent?.parent ? scopeAround(test.parent) : fileOf(test));
}

/**
 * @param {Foreign} test
 * @returns {boolean}
 */
function mayOverlap(test) {
  return Boolean(test.parent) && (test.parent.concurrency > 1 || mayOverlap(test.parent));
}

/** @param {Foreign} test */
function declare(test) {
  // With isolation off, Node makes a test that stands for a file that threw or declared nothing.
  if (isIsolationOff && resolve(test.root.config.cwd ?? '', test.name) === test.entryFile) return;
  const names = [test.name];
  for (let suite = test.parent; isSuite(suite); suite = suite.parent) names.unshift(suite.name);
  const scope = scopeAround(test)?.declare(names);
  if (!scope) return;
  scopes.set(test, scope);
  if (!scope.isSelected) Object.assign(test, { skipped: true, fn() {}, expectedAssertions: undefined });
  else if (test.error) scope.fail(faultOf(test.error));
}

/**
 * @param {Foreign} suite
 * @param {string} kind
 */
function prepareSuiteHooks(suite, kind) {
  if (kind !== 'before' && kind !== 'after') return;
  if (isLeftOut(suite)) suite.hooks[kind] = [];
  else if (isIsolationOff) tests.switchTo(fileOf(suite));
}

/**
 * @param {Foreign} test
 * @returns {boolean}
 */
function isLeftOut(test) {
  if (!isSuite(test)) return scopes.get(test)?.isSelected === false;
  return test.subtests.length > 0 ? test.subtests.every(isLeftOut) : !scopeAround(test)?.isWhole;
}

/** @param {Foreign} test */
function begin(test) {
  const scope = scopes.get(test);
  if (!scope || scope.hasBegun || test.skipped || test.endTime !== null) return;
  if (isIsolationOff) tests.switchTo(scope.file);
  scope.begin(test.timeout);
}

/** @param {Foreign} test */
function end(test) {
  const scope = scopes.get(test);
  if (!scope?.isOpen) return;
  const { error } = test;
  if (!test.passed && error && error.failureType !== 'subtestsFailed') scope.fault = faultOf(error);
  scope.end({ isSkipped: Boolean(test.isTodo || (test.skipped && test.passed)) });
}

/**
 * Sees the faults that no open test will report as its own.
 * @param {Foreign} test
 * @param {Foreign} error
 */
function onFail(test, error) {
  const type = error?.failureType;
  const scope = scopes.get(test);
  if (test.hookType) {
    const isEach = test.hookType.endsWith('Each');
    // In Node 20, the hooks of a test do not know their test.
    const parent = test.parentTest ?? testsByContext.get(test.getRunArgs().ctx);
    if (!isEach) failIn(scopeAround(parent), error);
  } else if (test.constructor.name === 'FileTest') {
    // The child is killed, and so cannot say this itself.
    if (type === 'testTimeoutFailure' && !ownFile) failIn(fileNamed(test.root, test.name), error);
  } else if (type === 'cancelledByParent') {
    // A test that did not await a subtest has no other fault.
    const parent = scope?.isSelected && !scope.hasBegun ? scope.parent : null;
    if (parent?.parent && parent.isOpen) failIn(parent, error);
  } else if (test.parent && !scope?.isOpen && !ECHOES.includes(type) && !test.isTodo) {
    failIn(scopeAround(test), error);
  }
}

/**
 * @param {Scope | undefined} scope
 * @param {Foreign} error
 */
function failIn(scope, error) {
  if (scope) scope.fail(faultOf(error));
  else tests.failure(undefined, faultOf(error));
}

/**
 * Node notes an error that belongs to no running test as a diagnostic of the root, which names the test.
 * @param {Foreign} root
 */
function reportLateErrors(root) {
  for (const event of ['uncaughtException', 'unhandledRejection']) {
    aroundProcessEvent(event, (emit, error) => {
      const known = root.diagnostics.length;
      const result = emit();
      const note = String(root.diagnostics[known]);
      if (note.includes('asynchronous activity')) {
        const [, scope] = [...scopes].findLast(([test]) => isNamedIn(note, test)) ?? [];
        tests.failure(scope?.file ?? ownFile, tests.faultOf(error), scope);
      }
      return result;
    });
  }
}

/**
 * @param {string} note
 * @param {Foreign} test
 */
function isNamedIn(note, { name, loc }) {
  return note.includes(`Test "${name}" `) && (!loc || note.includes(`:${loc.line}:${loc.column} generated`));
}

/** @param {Foreign} error Node wraps what a test threw. */
function faultOf(error) {
  const cause = error?.code === 'ERR_TEST_FAILURE' && 'cause' in error ? error.cause : error;
  // A hook's timeout reaches its test as bare text.
  const isTimeout = error?.failureType === 'testTimeoutFailure' ||
    (error?.failureType === 'hookFailed' && typeof cause === 'string' && /^test timed out after \d+ms$/.test(cause));
  return tests.faultOf(cause, { isTimeout });
}

module.exports = { hookFile, hookScript };
