// What all hooks share: the ids of files and tests, which of them run, and the reports to `hunt`.
'use strict';

const { isAbsolute, relative, resolve } = require('node:path');
const { aroundProcessEvent, onListenerError } = require('./patches.cjs');

// Taken now, before a test can replace them.
const { stringify } = JSON;
const { imul } = Math;

/**
 * @typedef {object} Native The preloaded library.
 * @property {() => number} scope The file or test that started this process or worker, or 0.
 * @property {() => string} settings
 * @property {(id: number, parent: number) => void} enter
 * @property {(id: number) => void} leave
 * @property {(source: () => number) => void} setOwnerSource
 * @property {(json: string) => void} report
 * @property {() => void} draw Logs who is drawing a random number.
 * @property {boolean} [isPlain] Whether this only stands in for the library.
 *
 * @typedef {object} Settings
 * @property {string} folder Paths are reported relative to this.
 * @property {number[]} whole These run, with all that is in them. 0 is the root.
 * @property {number[]} partly These run, but what is in them only if it is listed too.
 * @property {number[]} skipped These never run.
 * @property {number[]} [serial] The files whose concurrent tests are to run one after another.
 * @property {[index: number, count: number]} shard
 * @property {boolean} isFirstRun
 * @property {string} [seed]
 * @property {boolean} [reportsDraws]
 * @property {boolean} [reportsLoads]
 * @property {string} [zone] The time zone to change to.
 * @property {number} lane Which of the invocations that run side by side this is.
 *
 * @typedef {{ message: string, place: string | null, isTimeout: boolean }} Fault
 * @typedef {{ name: string, version: string, timeout?: number | null }} Handover From a main process to its workers.
 * @typedef {import('./patches.cjs').Foreign} Foreign
 */

const HANDOVER_VARIABLE = 'PHASELOOP_RUNNER';
const MAX_MESSAGE_LENGTH = 2000;
/** Every test of a file is delayed in the same run, so a limit that spans them needs this much more room. */
const SHARED_LIMIT_FACTOR = 20;

/** @type {Native} */
let native;
/** @type {Settings} */
let settings;
/** @type {Record<'whole' | 'partly' | 'skipped', Set<number>>} */
let selection;
/** @type {import('node:async_hooks').AsyncLocalStorage<Scope> | undefined} */
let owners;
/** @type {Scope | undefined} */
let currentFile;
let preloadOption = '';
let startFolder = '';
let hasAnnounced = false;
let hasGivenUp = false;
/** @type {Map<string, Scope>} */
const files = new Map();
/** @type {Set<Scope>} */
const openTests = new Set();
/** @type {Scope[]} Files too, in the order they began. */
let openScopes = [];

/**
 * @param {Native} library
 * @param {Settings} given
 * @param {string} option
 */
function connect(library, given, option) {
  native = library;
  settings = given;
  selection = { whole: new Set(given.whole), partly: new Set(given.partly), skipped: new Set(given.skipped) };
  preloadOption = option.trim();
  startFolder = process.cwd();
  onListenerError(cannotHook);
}

function connection() {
  return { native, settings };
}

/** @param {object} event */
function report(event) {
  native.report(stringify(event));
}

// Ids

/**
 * A non-zero hash of 40 bits, from two lanes with MurmurHash3's finalizer. Replay tokens hold these: never change it.
 * @param {string} text
 */
function hash(text) {
  let low = 0x811c9dc5;
  let high = 0x9e3779b9;
  for (let index = 0; index < text.length; index++) {
    low = mix(low ^ text.charCodeAt(index));
    high = mix(high + low);
  }
  return (high >>> 24) * 2 ** 32 + (mix(low ^ high) >>> 0) || 1;
}

/** @param {number} bits */
function mix(bits) {
  bits = imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** A file or a test. */
class Scope {
  isOpen = false;
  hasBegun = false;
  /** Whether it, or anything in it, has been reported as failed. */
  hasFailures = false;
  /** @type {Fault | undefined} The first of its own. */
  fault;
  /** @type {number | null} */
  #timeout = null;
  /** @type {Map<string, number> | undefined} */
  #occurrences;

  /**
   * @param {number} id
   * @param {Scope | null} parent
   * @param {string} path Of the file, relative to the folder.
   * @param {string | null} name
   */
  constructor(id, parent, path, name) {
    const { whole, partly, skipped } = selection;
    const [index, count] = settings.shard;
    this.id = id;
    this.parent = parent;
    this.path = path;
    this.name = name;
    /** @type {Scope} */
    this.file = parent?.file ?? this;
    /** @type {boolean} */
    this.isWhole = whole.has(id) || (parent?.isWhole ?? whole.has(0));
    /** @type {boolean} */
    this.isSelected =
      (parent?.isSelected ?? id % count === index) && !skipped.has(id) && (this.isWhole || partly.has(id));
  }

  /**
   * Makes a test in this file or test. Call it in order of declaration, also for tests that will not run.
   * @param {string[]} names Of the describe blocks in between, then its own.
   */
  declare(names) {
    const name = (this.name === null ? names : [this.name, ...names]).join(' > ');
    this.#occurrences ??= new Map();
    const occurrence = this.#occurrences.get(name) ?? 0;
    this.#occurrences.set(name, occurrence + 1);
    return new Scope(hash(`${this.id}\0${name}\0${occurrence}`), this, this.path, name);
  }

  /** @param {number | null} [timeout] */
  begin(timeout) {
    if (this.isOpen || !this.isSelected) return;
    const parent = this.parent?.id ?? 0;
    this.isOpen = this.hasBegun = true;
    this.fault = undefined;
    this.#timeout = limitOf(timeout);
    if (this.parent) openTests.add(this);
    openScopes.push(this);
    report({ type: 'start', id: this.id, parent, file: this.path, name: this.name, timeout: this.#timeout });
    native.enter(this.id, parent);
  }

  /**
   * Fails an open test. For a file, or a test that is not open, it is a failure outside any test.
   * @param {Fault} fault
   */
  fail(fault) {
    if (this.parent && this.isOpen) this.fault ??= fault;
    else failure(this.file, fault, this.parent && this.hasBegun ? this : undefined);
  }

  /** @param {{ isSkipped?: boolean, timeout?: number | null }} [outcome] */
  end({ isSkipped = false, timeout = this.#timeout } = {}) {
    if (!this.isOpen) return;
    for (const test of openTests) if (test.parent === this) test.end({ isSkipped: !test.fault });
    this.isOpen = false;
    openTests.delete(this);
    openScopes = openScopes.filter((scope) => scope !== this);
    const error = isSkipped ? undefined : this.fault;
    if (error) this.hasFailures = this.file.hasFailures = true;
    const verdict = isSkipped ? 'skip' : error ? 'fail' : 'pass';
    const changed = limitOf(timeout) === this.#timeout ? undefined : limitOf(timeout);
    report({ type: 'end', id: this.id, verdict, error, timeout: changed });
    native.leave(this.id);
  }

  /**
   * Runs `fn`, and all that it starts, as this test's work. Only for tests that overlap: before Node 24 it puts
   * symbols on every promise.
   * @template T
   * @param {() => T} fn
   */
  own(fn) {
    return ownerStorage().run(this, fn);
  }

  /** As own, for the rest of the calling function. */
  ownFromHere() {
    ownerStorage().enterWith(this);
  }
}

/** @param {unknown} timeout Runners say "none" with 0, Infinity or nothing. */
function limitOf(timeout) {
  return typeof timeout === 'number' && timeout > 0 && timeout < Infinity ? timeout : null;
}

function ownerStorage() {
  if (!owners) {
    owners = new (require('node:async_hooks').AsyncLocalStorage)();
    native.setOwnerSource(() => owner()?.id ?? 0);
  }
  return owners;
}

/** The test whose work is running, where tests overlap. */
function owner() {
  return owners?.getStore();
}

/** The test or file that is running. */
function current() {
  return owner() ?? openScopes.at(-1);
}

// Files

/**
 * A file's scope, with no test declared in it yet.
 * @param {string} path
 */
function newFile(path) {
  const name = relative(settings.folder, resolve(startFolder, path));
  return new Scope(hash(name), null, name, null);
}

/**
 * As newFile, but the same scope each time.
 * @param {string} path
 */
function fileAt(path) {
  const file = files.get(path) ?? newFile(path);
  files.set(path, file);
  return file;
}

/**
 * For runners whose files take turns on one thread: ends the file that is open, and begins this one.
 * @param {Scope | undefined} file
 */
function switchTo(file) {
  if (file === currentFile) return;
  currentFile?.end();
  currentFile = file;
  file?.begin();
}

/**
 * Keeps the selected files of a main process's list. If that leaves none, the process has nothing to do.
 * @template T
 * @param {T[]} list
 * @param {(item: T) => string} pathOf
 */
function selectFilesOrExit(list, pathOf) {
  const selected = list.filter((item) => fileAt(pathOf(item)).isSelected);
  if (selected.length === 0 && list.length > 0) process.exit(0);
  return selected;
}

/**
 * Keeps a file open for as long as its process or worker lives.
 * @param {Scope} file
 * @param {number | null} [timeout]
 * @param {() => number | null | undefined} [lastTimeout]
 */
function openUntilExit(file, timeout, lastTimeout) {
  file.begin(timeout);
  reportCrashes(() => file);
  // source-map-support exits on an exception before any listener sees it.
  /** @type {unknown} */
  let unseen;
  aroundProcessEvent('uncaughtExceptionMonitor', (emit, error) => ((unseen = error), emit()));
  aroundProcessEvent('uncaughtException', (emit) => ((unseen = undefined), emit()));
  aroundProcessEvent('exit', (emit, code) => {
    const result = emit();
    // Tests emit this event by hand, too.
    if (openTests.size > 0 || !Reflect.get(process, '_exiting')) return result;
    const status = Number(process.exitCode ?? code);
    const cause = unseen ?? `the file's process exited with code ${status}`;
    if (status !== 0 && !file.hasFailures) file.fail(faultOf(cause));
    file.end({ timeout: lastTimeout?.() });
    return result;
  });
}

// Failures

/**
 * Reports a failure outside any test.
 * @param {Scope | undefined} file
 * @param {Fault} error
 * @param {Scope} [test] The test that started the work.
 */
function failure(file, error, test) {
  if (file) {
    file.fault ??= error;
    file.hasFailures = true;
  }
  report({ type: 'failure', id: file?.id ?? 0, file: file?.path, test: test?.id, error });
}

/**
 * Reports the exceptions that end this process: no listener took them, or one threw in turn.
 * @param {() => Scope | undefined} file
 */
function reportCrashes(file = () => currentFile) {
  aroundProcessEvent('uncaughtException', (emit, error) => {
    let isHandled = false;
    try {
      isHandled = emit();
      return isHandled;
    } finally {
      if (!isHandled) failure(file(), faultOf(error), owner());
    }
  });
}

/**
 * @param {Foreign} error Anything that can be thrown.
 * @param {{ details?: unknown, stack?: unknown, isTimeout?: boolean }} [more] A diff, and a stack to fall back on.
 * @returns {Fault}
 */
function faultOf(error, { details, stack, isTimeout = false } = {}) {
  try {
    const { inspect, stripVTControlCharacters } = require('node:util');
    const own = typeof error === 'string' ? error : (error?.message ?? inspect(error));
    const text = [own, details].filter(Boolean).join('\n') || String(error?.name ?? 'failed');
    // Half a surrogate pair would not be valid JSON for the reader.
    const message = stripVTControlCharacters(text).trim().slice(0, MAX_MESSAGE_LENGTH).toWellFormed();
    return { message, place: placeOf(error?.stack) ?? placeOf(stack), isTimeout };
  } catch {
    return { message: 'an error that cannot be printed', place: null, isTimeout };
  }
}

/**
 * The first frame in the user's code, as `file:line`.
 * @param {unknown} stack
 */
function placeOf(stack) {
  if (typeof stack !== 'string') return null;
  for (const [, called, bare, line] of stack.matchAll(/^\s*at (?:.*? \((.+)|(?:async )?(.+)):(\d+):\d+\)?$/gm)) {
    const location = called ?? bare;
    if (/^(node:|eval at |<anonymous>|\[)/.test(location)) continue;
    const path = location.startsWith('file://') ? decodeURIComponent(location.slice(7).split('?')[0]) : location;
    // mocha and tap shorten paths by the working directory.
    const file = relative(settings.folder, isAbsolute(path) ? path : resolve(startFolder, path));
    if (!/^\.\.\/|(^|\/)node_modules\/|^(proc\/\d+\/fd\/|memfd:)/.test(file)) return `${file}:${line}`;
  }
  return null;
}

// The runner

/**
 * Says, once, which runner this is.
 * @param {{ name: string, version: string }} runner
 * @param {boolean} isMain
 */
function announce({ name, version }, isMain) {
  if (!hasAnnounced) report({ type: 'runner', name, version, isMain });
  hasAnnounced = true;
}

/** @param {string} why */
function unsupported(why) {
  if (!hasGivenUp) report({ type: 'unsupported', why });
  hasGivenUp = true;
}

/**
 * Whether a runner's major version is in a range. If not, it is reported.
 * @param {{ name: string, version: string }} runner
 * @param {number} oldest
 * @param {number} newest
 */
function supports({ name, version }, oldest, newest) {
  const major = parseInt(version, 10);
  if (major >= oldest && major <= newest) return true;
  unsupported(`${name} ${version} is ${major < oldest ? 'older' : 'newer'} than the supported ${oldest} to ${newest}`);
  return false;
}

/**
 * Runs code that patches a runner. If the runner is not as expected, that is reported and the runner goes on.
 * @param {() => void} patch
 */
function guard(patch) {
  try {
    patch();
  } catch (error) {
    cannotHook(error);
  }
}

/**
 * For a patch that waits for the runner to do something. If the process exits first, that is reported.
 * @param {string} what
 * @returns {() => boolean} Call it on getting there. It returns whether this is the first time.
 */
function expectSeam(what) {
  let visits = 0;
  aroundProcessEvent('exit', (emit) => {
    if (visits === 0) unsupported(`${what} was never seen`);
    return emit();
  });
  return () => ++visits === 1;
}

/** @param {Foreign} error */
function cannotHook(error) {
  unsupported(`the test runner could not be hooked: ${error?.message}`);
}

/**
 * Tells the workers that will get this environment whose they are.
 * @param {Handover} handover
 * @param {NodeJS.ProcessEnv} [env]
 */
function handOver({ name, version, timeout }, env = process.env) {
  env[HANDOVER_VARIABLE] = stringify({ name, version, timeout });
}

/** @returns {Handover | undefined} */
function takeHandover() {
  const text = process.env[HANDOVER_VARIABLE];
  if (text === undefined) return undefined;
  delete process.env[HANDOVER_VARIABLE];
  return JSON.parse(text);
}

/** A thread with options of its own reads NODE_OPTIONS afresh, and the library sees only processes start. */
function preloadInThreads() {
  const { NODE_OPTIONS } = process.env;
  if (NODE_OPTIONS?.includes(preloadOption)) return;
  process.env.NODE_OPTIONS = NODE_OPTIONS ? `${preloadOption} ${NODE_OPTIONS}` : preloadOption;
}

// This run

function isFirstRun() {
  return settings.isFirstRun;
}

/** @param {Scope} file */
function isSerial(file) {
  return settings.serial?.includes(file.id) ?? false;
}

/** Whether this run leaves tests out or repeats them, and so must write no snapshots and judge no coverage. */
function isNarrowed() {
  if (settings.reportsLoads) return true;
  return !settings.isFirstRun || !selection.whole.has(0) || selection.skipped.size > 0 || settings.shard[1] > 1;
}

/**
 * A limit that spans several tests, as it holds in this run.
 * @param {number} ms
 */
function sharedLimit(ms) {
  const longestTimer = 2 ** 31 - 1;
  return settings.isFirstRun ? ms : Math.min(ms * SHARED_LIMIT_FACTOR, longestTimer);
}

/**
 * Tests pick ports and databases by their worker's number. A later run has one worker, so its lane numbers it.
 * @param {string} variable
 * @param {number} first The runner's number for its first worker.
 */
function numberWorker(variable, first) {
  if (!settings.isFirstRun && process.env[variable] !== undefined) process.env[variable] = `${first + settings.lane}`;
}

module.exports = {
  Scope,
  announce,
  cannotHook,
  connect,
  connection,
  current,
  expectSeam,
  failure,
  faultOf,
  fileAt,
  guard,
  handOver,
  hash,
  isFirstRun,
  isNarrowed,
  isSerial,
  mix,
  newFile,
  numberWorker,
  openUntilExit,
  owner,
  preloadInThreads,
  reportCrashes,
  selectFilesOrExit,
  sharedLimit,
  supports,
  switchTo,
  takeHandover,
  unsupported,
};
