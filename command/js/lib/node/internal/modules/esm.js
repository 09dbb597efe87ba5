// The three ways into ES modules: the entry script, `import()` and `require`.
// Node 24 reads their files synchronously, so none of this takes a turn of the loop.

const realm = require('native:realm');
const native = require('native:modules');
const graph = require('./graph');
const { toUrl } = require('../../../shared/file-url');

/** @typedef {import('./graph').ModuleRecord} ModuleRecord */
/** @typedef {{ finished: Promise<void>, exports: any }} Evaluation */

/** How many microtasks each step takes in Node 24, as a script that counts them sees it. */
const MICROTASKS = { lookUp: 1, failToLoad: 2, link: 3, linkOneLevel: 2, settleImport: 4, reportMain: 3 };
const UNSETTLED_AWAIT = 13;

const { then } = Promise.prototype;
const loadErrors = () => require('./errors');

/** @type {Map<ModuleRecord, () => Evaluation>} */
const evaluators = new Map();
/** @type {ModuleRecord[]} The modules that are being evaluated. */
const active = [];
/** @type {Set<string>} By URL. */
const linked = new Set();

/** @type {(count: number, action: () => void) => void} */
function afterMicrotasks(count, action) {
  if (count === 0) action();
  else require('native:schedule').queueMicrotask(() => afterMicrotasks(count - 1, action));
}

/**
 * Compiles a module and all that it imports. Returns a function that runs them, if they have not run.
 * @param {ModuleRecord} record
 * @param {string} [template] The source of the module that imports it, with `$` for its name.
 * @returns {() => Evaluation}
 */
function compile(record, template = 'export * as namespace from $;') {
  const name = JSON.stringify(record.name) + (record.isJson ? ' with { type: "json" }' : '');
  const root = native.loadRoot(template.replaceAll('$', () => name));
  /** @type {Evaluation | undefined} */
  let evaluation;
  return () => (evaluation ??= evaluate(record, root));
}

/** @param {ModuleRecord} record */
function evaluatorOf(record) {
  const start = evaluators.get(record) ?? compile(record);
  evaluators.set(record, start);
  return start;
}

exports.evaluatorOf = evaluatorOf;

/** @type {(record: ModuleRecord, root: number) => Evaluation} */
function evaluate(record, root) {
  active.push(record);
  try {
    const [finished, exports] = native.evaluate(root);
    return { finished, exports };
  } catch (error) {
    return { finished: Promise.reject(explainLinkError(error, record)), exports: undefined };
  } finally {
    active.pop();
  }
}

/**
 * The engine names neither the importer nor its line when an export is missing.
 * @type {(error: any, root: ModuleRecord) => unknown}
 */
function explainLinkError(error, root) {
  const [, wanted, cutName] = /^Could not find export '(.*)' in module '(.*)'$/.exec(error?.message) ?? [];
  if (wanted === undefined) return error;
  for (const { name, source, imports } of graph.reachableFrom(root)) {
    for (const statement of source.matchAll(/\b(?:import|export)\b([^;'"]*?)\bfrom\s*['"]([^'"]*)/g)) {
      const [text, clause, specifier] = statement;
      const column = text.indexOf(wanted === 'default' && /^\s*[\w$]/.test(clause) ? clause.trim() : wanted);
      if (column < 0 || !imports.get(specifier)?.name.startsWith(cutName)) continue;
      const before = source.slice(0, statement.index + column).split('\n');
      error.message = `The requested module '${specifier}' does not provide an export named '${wanted}'`;
      error.stack = `${error}\n    at ${name}:${before.length}:${before[before.length - 1].length + 1}`;
      return error;
    }
  }
  return error;
}

/**
 * Marks a graph as linked, and returns how many of its levels were not linked before.
 * @param {ModuleRecord} record
 * @returns {number}
 */
function countNewLevels(record) {
  if (linked.has(record.url)) return 0;
  linked.add(record.url);
  return 1 + Math.max(0, ...Array.from(record.imports.values(), countNewLevels));
}

/** @param {ModuleRecord} record */
function warnOfUnsettledAwait(record) {
  // The engine does not tell which `await` is waiting, so a line is shown only if there is no other.
  const awaits = graph.reachableFrom(record).flatMap((/** @type {ModuleRecord} */ { url, source }) =>
    source.split('\n').flatMap((text, index) => {
      const column = text.replace(/^\s*(\/\/|\/?\*).*/, '').search(/\bawait\b/);
      return column < 0 ? [] : [`${url}:${index + 1}\n${text}\n${' '.repeat(column)}^\n\n`];
    }));
  realm.write(2, `Warning: Detected unsettled top-level await at ${awaits.length === 1 ? awaits[0] : record.url}\n`);
}

/** @type {(path: string, source: string, isFile: boolean) => void} */
exports.runMain = (path, source, isFile) => {
  const record = graph.addModuleAt(path, source, isFile);
  const start = evaluatorOf(record);
  countNewLevels(record);
  afterMicrotasks(1, () => {
    const { finished } = start();
    /** @param {unknown} error */
    const report = (error) => afterMicrotasks(MICROTASKS.reportMain, () => realm.reportUncaught(error, true));
    then.call(finished, undefined, report);
    if (!isPending(finished)) return;
    // Loading `process` installs the listener for the end of the loop.
    require('../../process');
    require('../process/exit').onNaturalEnd(() => {
      if (!isPending(finished)) return undefined;
      warnOfUnsettledAwait(record);
      return UNSETTLED_AWAIT;
    });
  });
};

/** @param {Promise<void>} finished */
function isPending(finished) {
  try {
    return !native.hasFinished(finished);
  } catch {
    return false;
  }
}

/** @param {string} name What the engine calls the code that has the `import()`. */
function urlOfImporter(name) {
  if (name.startsWith('file:') || name.startsWith('data:')) return name;
  const path = name.startsWith('/') ? name : realm.scriptName;
  return toUrl(path.startsWith('/') ? path : `${require('native:process').cwd()}/${path}`);
}

/**
 * @param {string} specifier
 * @param {string} importer
 * @param {Record<string, string> | undefined} attributes
 * @param {{ resolve: (namespace: object) => void, reject: (error: unknown) => void }} settlers
 */
exports.importDynamically = (specifier, importer, attributes, { resolve, reject }) => {
  /** @type {() => Evaluation} */
  let start;
  let wait = MICROTASKS.lookUp;
  try {
    const record = graph.find(specifier, urlOfImporter(importer), attributes);
    start = evaluatorOf(record);
    const levels = countNewLevels(record);
    if (levels > 0) wait += MICROTASKS.link + (levels - 1) * MICROTASKS.linkOneLevel;
  } catch (error) {
    loadErrors().atImport(error, specifier, importer);
    return afterMicrotasks(wait + MICROTASKS.failToLoad, () => reject(error));
  }
  afterMicrotasks(wait, () => {
    const { finished, exports } = start();
    then.call(finished,
      () => afterMicrotasks(MICROTASKS.settleImport, () => resolve(exports.namespace)),
      (error) => afterMicrotasks(MICROTASKS.settleImport, () => reject(error)));
  });
};

/**
 * Whether a graph leads back to a module that is running now, which the engine must not be given.
 * @param {ModuleRecord} record
 */
function closesCycle(record) {
  if (active.length === 0) return false;
  const frames = require('../../../shared/stack').scriptFrames();
  return graph.reachableFrom(record).some((/** @type {ModuleRecord} */ other) =>
    other.isRunning || active.includes(other) || frames.some(({ file, name }) => file === other.name && !name));
}

/** @type {(path: string, source: string, parent: unknown) => unknown} */
exports.requireModule = (path, source, parent) => {
  const record = graph.addModuleAt(path, source);
  const start = evaluatorOf(record);
  if (closesCycle(record)) throw loadErrors().requiredInCycle(path, parent);
  countNewLevels(record);
  const { finished, exports } = start();
  // A failure is thrown from here, so it is not also an unhandled rejection.
  then.call(finished, undefined, () => {});
  if (!native.hasFinished(finished)) throw loadErrors().awaitsAtTopLevel(path, parent);
  const { namespace } = exports;
  if ('module.exports' in namespace) return namespace['module.exports'];
  if (!('default' in namespace) || '__esModule' in namespace) return namespace;
  // Code that was compiled from ES modules looks for this mark before it takes `default`.
  return compile(record, 'export * from $; export { default } from $; export const __esModule = true;')().exports;
};
