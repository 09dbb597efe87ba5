// tap. Every test has an AsyncResource, so the root test shows itself when it first enters that.
// In the main process the root's subtests are the files, each a process with a root of its own.
'use strict';

const { AsyncResource } = require('node:async_hooks');
const { resolve } = require('node:path');
const loads = require('./loads.cjs');
const { listen, onAssign, wrap } = require('./patches.cjs');
const tests = require('./tests.cjs');

/**
 * @typedef {import('./patches.cjs').Foreign} Foreign
 * @typedef {InstanceType<typeof tests.Scope>} Scope
 */

/** @type {WeakMap<object, Scope>} By a test's AsyncResource, as the test itself comes both bare and in proxies. */
const scopes = new WeakMap();
/** @type {WeakSet<Scope>} */
const overlapping = new WeakSet();
/** @type {WeakMap<Scope, string[]>} The subtests that have ended badly. Each comes back as an assertion by its name. */
const failedSubtests = new WeakMap();

/** @param {(root: Foreign) => void} listener It is called while the root is being built. */
function onRoot(listener) {
  const unwrap = wrap(AsyncResource.prototype, 'runInAsyncScope', function (run, ...args) {
    if (this.constructor.name !== 'TapWrap' || this.test.constructor.name !== 'TAP') return run(...args);
    unwrap();
    const root = this.test;
    const turnOffBail = () => (Object.assign(root, { bail: false }).options.bail = false);
    tests.guard(() => {
      // libtap gives the root its options later, just before its parser.
      if (isLibtap(root)) onAssign(root, 'runOnly', turnOffBail);
      else turnOffBail();
      listener(root);
    });
    return run(...args);
  });
}

/**
 * Before version 18, tap's tests come from the package libtap.
 * @param {Foreign} test
 */
function isLibtap(test) {
  return 'runBeforeEach' in test;
}

/**
 * The prototype that a method comes from.
 * @param {Foreign} object
 * @param {string} name
 * @returns {Foreign}
 */
function definerOf(object, name) {
  return !object || Object.hasOwn(object, name) ? object : definerOf(Object.getPrototypeOf(object), name);
}

/**
 * @param {Foreign} parent
 * @param {Foreign} options
 */
function skip(parent, options) {
  options.skip = 'not selected';
  parent.options.failSkip = false;
}

/** @param {import('./main.cjs').Package} found */
function hookMain({ name, version }) {
  const runner = { name: 'tap', version };
  // With coverage, tap 15 and 16 only start nyc, which starts them again.
  const mayRestart = name === 'tap' && [15, 16].includes(parseInt(version, 10));
  if (!mayRestart) tests.announce(runner, true);
  // @tapjs/run has version numbers of its own.
  if (name === 'tap' && !tests.supports(runner, 15, 21)) return;
  if (tests.isNarrowed()) process.env.TAP_ALLOW_INCOMPLETE_COVERAGE = process.env.TAP_ALLOW_EMPTY_COVERAGE = '1';
  const reach = mayRestart ? () => tests.announce(runner, true) : tests.expectSeam("tap's root test");
  onRoot((root) => {
    reach();
    loads.reportSetUp(() => [process.env.TAP_BEFORE, process.env.TAP_AFTER].flatMap((it) => (it ? resolve(it) : [])));
    let filesLeft = Infinity;
    listen(definerOf(root, 'plan'), 'plan', (count) => (filesLeft = count));
    listen(definerOf(root, 'sub'), 'sub', function (_Class, options) {
      if (!options.env) return;
      if (!tests.fileAt(resolve(options.cwd ?? '', options.name)).isSelected) {
        skip(this, options);
        // A `before` script is already running, and needs its `after`. tap's own exit listener would fail the run.
        if (--filesLeft === 0 && !process.env.TAP_BEFORE) /** @type {Foreign} */ (process).reallyExit(0);
        return;
      }
      options.bail = false;
      options.timeout &&= tests.sharedLimit(options.timeout);
      if (!tests.isFirstRun()) root.jobs = 1;
      if (tests.isNarrowed() && options.env.TAP_SNAPSHOT === '1') options.env.TAP_SNAPSHOT = '0';
      tests.handOver({ ...runner, timeout: options.timeout }, options.env);
    });
  });
}

/** @param {import('./tests.cjs').Handover} handover */
function hookFile(handover) {
  tests.announce(handover, false);
  tests.numberWorker('TAP_JOB_ID', 0);
  const file = tests.fileAt(process.argv[1]);
  let { timeout } = handover;
  tests.openUntilExit(file, timeout, () => timeout);
  loads.followThread(file.id);

  onRoot((root) => {
    scopes.set(root.hook, file);
    // This also tells the main process the new limit.
    wrap(definerOf(root, 'setTimeout'), 'setTimeout', function (setTimeout, ms, ...rest) {
      if (this.hook !== root.hook || typeof ms !== 'number') return setTimeout(ms, ...rest);
      if (!this.timedOut) timeout = tests.sharedLimit(ms);
      return setTimeout(tests.sharedLimit(ms), ...rest);
    });
    if (isLibtap(root)) {
      onAssign(root, 'parser', () => watchAssertions(root, file));
      // These hooks run before the test's `runMain`.
      listen(definerOf(root, 'runBeforeEach'), 'runBeforeEach', ({ hook, options }) => {
        scopes.get(hook)?.begin(options.timeout);
      });
    } else {
      listen(definerOf(root, 'runMain'), 'runMain', function () {
        if (this.hook === root.hook) watchAssertions(this, file);
      });
    }
    wrap(definerOf(root, 'sub'), 'sub', declare);
    listen(definerOf(root, 'threw'), 'threw', function (error, extra, isFromSubtest) {
      const scope = scopes.get(this.hook);
      const isTimeout = Boolean(extra?.expired);
      if (scope && !isFromSubtest) fail(scope, tests.faultOf(error?.error ?? error, { isTimeout }));
    });
  });
}

/**
 * @this {Foreign}
 * @param {(...args: Foreign[]) => Foreign} sub
 * @param {Foreign[]} args
 */
function declare(sub, ...[Class, options = {}, ...rest]) {
  const parent = scopes.get(this.hook);
  // tap runs hooks as silent subtests.
  if (!parent || options.silent) return sub(Class, options, ...rest);
  const scope = parent.declare([options.name || '(unnamed test)']);
  if (!scope.isSelected) skip(this, options);
  if (this.jobs > 1 || overlapping.has(parent)) overlapping.add(scope);
  options.bail = false;

  // The subtest may run before `sub` returns.
  const onAdd = (/** @type {Foreign} */ test) => follow(test, scope);
  this.once('subtestAdd', onAdd);
  try {
    // Its AsyncResource keeps the context that it is made in.
    return overlapping.has(scope) ? scope.own(() => sub(Class, options, ...rest)) : sub(Class, options, ...rest);
  } finally {
    this.removeListener('subtestAdd', onAdd);
  }
}

/**
 * @param {Foreign} test
 * @param {Scope} scope
 */
function follow(test, scope) {
  scopes.set(test.hook, scope);
  watchAssertions(test, scope);
  // From tap 18, the plugins for beforeEach and afterEach have wrapped this already.
  const { runMain } = test;
  test.runMain = (/** @type {() => void} */ done) => {
    scope.begin(test.options.timeout);
    const run = () => runMain.call(test, () => {
      const { skip, todo, timeout } = test.options;
      if (scope.parent && !test.passing()) failedSubtests.get(scope.parent)?.push(test.name);
      scope.end({ isSkipped: Boolean(todo || (skip && !scope.fault)), timeout });
      done();
    });
    return overlapping.has(scope) ? scope.own(run) : run();
  };
}

/**
 * @param {Foreign} test
 * @param {Scope} scope
 */
function watchAssertions(test, scope) {
  /** @type {string[]} */
  const echoes = [];
  failedSubtests.set(scope, echoes);
  test.parser.on('assert', (/** @type {Foreign} */ { ok, skip, todo, name, diag, closingTestPoint, tapError }) => {
    if (ok || skip || todo) return;
    if (echoes.includes(name)) return void echoes.splice(echoes.indexOf(name), 1);
    if (closingTestPoint) return;
    // What was thrown has been seen already, in the test that it names.
    if (diag?.test !== undefined && (diag.test !== test.name || !scope.parent)) return;
    const { at, stack, diff } = diag ?? {};
    // tap's frames lack the usual "at".
    const frames = [...String(stack ?? '').split('\n'), `${at?.fileName ?? at?.file}:${at?.lineNumber ?? at?.line}:0`];
    const error = { message: name || tapError, stack: frames.map((frame) => `at ${frame}`).join('\n') };
    fail(scope, tests.faultOf(error, { details: diff, isTimeout: Boolean(diag?.expired) }));
  });
}

/**
 * @param {Scope} scope
 * @param {import('./tests.cjs').Fault} fault
 */
function fail(scope, fault) {
  // tap says this of whatever an earlier error cut short.
  if (fault.message !== 'test unfinished' || !scope.fault) scope.fail(fault);
}

module.exports = { hookFile, hookMain };
