// For --changed: tells `hunt` which of the project's files each test file has loaded.
// It asks V8 and the module cache afterwards, so no loader is hooked and the tests see no difference.
'use strict';

const Module = require('node:module');
const { isAbsolute } = require('node:path');
const { fileURLToPath } = require('node:url');
const { aroundProcessEvent } = require('./patches.cjs');
const tests = require('./tests.cjs');

/** @typedef {InstanceType<typeof tests.Scope>} Scope */

/** The id for what every test file depends on. */
const ALL_FILES = 0;
// Taken now, before a test can replace it.
const { stringify } = JSON;

function areWanted() {
  return Boolean(tests.connection().settings.reportsLoads);
}

/**
 * The paths among some paths and URLs, without those of installed packages and of this script.
 * @param {Iterable<string>} names
 */
function projectFiles(names) {
  const paths = [...names].filter((name) => !name.includes('/node_modules/'))
    .map((name) => (name.startsWith('file:///') ? fileURLToPath(name) : name));
  return new Set(paths.filter((path) => isAbsolute(path) && path !== __filename));
}

/** The CommonJS and JSON modules of this thread. One that a test has taken out of the cache is still a child. */
function requiredModules() {
  /** @type {Set<Module>} */
  const modules = new Set(Object.values(Reflect.get(Module, '_cache')));
  for (const module of modules) for (const child of module?.children ?? []) modules.add(child);
  return [...modules].filter((module) => module?.filename);
}

function required() {
  return requiredModules().map((module) => module.filename);
}

/** All that this thread has loaded. Only a debugger is told of ES modules on every version of Node. */
function ofThread() {
  const names = required();
  const session = new (require('node:inspector').Session)();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => names.push(params.url));
  session.post('Debugger.enable');
  session.disconnect();
  return projectFiles(names);
}

/**
 * @param {number} id
 * @param {() => Iterable<string>} list If it throws, the loads count as unknown.
 */
function report(id, list) {
  if (!areWanted()) return;
  let files = null;
  try {
    files = [...projectFiles(list())].map((path) => path.toWellFormed());
  } catch {
    // Such as on a Node that was built without the inspector.
  }
  tests.connection().native.report(stringify({ type: 'loads', id, files }));
}

/** @param {() => void} listener */
function atExit(listener) {
  if (!areWanted()) return;
  aroundProcessEvent('exit', (emit) => {
    try {
      return emit();
    } finally {
      listener();
    }
  });
}

/**
 * For a process or worker that serves one test file, or that a test has started. It may be killed before it reports.
 * @param {number} id
 */
function followThread(id) {
  const { isMainThread, parentPort } = require('node:worker_threads');
  // The thread of a module loader's hooks has no port, and is always killed.
  if (!areWanted() || !(isMainThread || parentPort)) return;
  tests.connection().native.report(stringify({ type: 'loads', id, files: null }));
  atExit(() => report(id, ofThread));
}

/**
 * For a runner's main process, which loads the configuration and the global set-up.
 * @param {() => Iterable<string>} list
 */
function reportSetUp(list) {
  report(ALL_FILES, list);
}

/**
 * For a thread whose test files share their modules. What none of them leads to is set-up, and so counts for all.
 * @param {Map<string, Scope>} testFiles By path.
 */
function reportShared(testFiles) {
  reportSetUp(() => {
    const loaded = ofThread();
    const graph = new (require('./imports.cjs').Graph)(loaded, requiredModules());
    const setUp = new Set(loaded);
    for (const [path, file] of testFiles) {
      const { certain, possible } = graph.reach([path]);
      for (const reached of certain) setUp.delete(reached);
      report(file.id, () => possible);
    }
    return graph.reach(setUp).certain;
  });
}

module.exports = { areWanted, atExit, followThread, ofThread, report, reportSetUp, reportShared, required };
