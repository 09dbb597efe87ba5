// process.exit, process.exitCode, and the beforeExit and exit events.

const native = require('native:process');
const realm = require('native:realm');

/** @type {number | undefined} */
let exitCode;
/** @type {() => number | undefined} */
let codeForUnfinishedWork = () => undefined;

/** @typedef {'beforeExit' | 'exit'} EndEvent */
/** @type {Set<EndEvent>} */
const listenedTo = new Set();

/** @param {any} code */
function setExitCode(code) {
  if (code === null || code === undefined) {
    exitCode = undefined;
  } else {
    const number = typeof code === 'string' && code !== '' && !Number.isNaN(Number(code)) ? Number(code) : code;
    require('../../../shared/validate').validateInteger(number, 'code');
    exitCode = number | 0;
  }
  realm.setExitCode(exitCode ?? 0);
}

/**
 * Emits `exit`, unless that has begun already.
 * @param {any} process
 */
function emitExit(process) {
  if (process._exiting) return;
  process._exiting = true;
  process.emit('exit', exitCode ?? 0);
}

/** @param {any} process */
function install(process) {
  Object.defineProperty(process, 'exitCode', { get: () => exitCode, set: setExitCode, enumerable: true });
  process._exiting = false;
  process.reallyExit = (/** @type {number} */ code) => realm.exit(code | 0);
  process.exit = function exit(/** @type {unknown} */ code) {
    codeForUnfinishedWork = () => undefined;
    if (arguments.length > 0) setExitCode(code);
    emitExit(process);
    process.reallyExit(exitCode ?? 0);
  };
  for (const event of /** @type {EndEvent[]} */ (['beforeExit', 'exit'])) {
    native.onEnd(event, false, () => listenedTo.has(event) || emitEnd(process, event));
  }
}

/** @type {(process: any, event: EndEvent) => void} */
function emitEnd(process, event) {
  if (event === 'beforeExit') return void process.emit(event, exitCode ?? 0);
  if (process._exiting) return;
  if (!exitCode) setExitCode(codeForUnfinishedWork() ?? exitCode);
  emitExit(process);
}

/**
 * From the script's first listener on, the event comes from a callback that traces show.
 * @type {(process: any, event: unknown) => void}
 */
function noteListener(process, event) {
  if ((event !== 'beforeExit' && event !== 'exit') || listenedTo.has(event)) return;
  listenedTo.add(event);
  native.onEnd(event, true, () => emitEnd(process, event));
}

/**
 * Lets an unsettled top-level await choose the exit code of a natural end.
 * @param {() => number | undefined} choose Asked just before `exit`, unless the code is non-zero.
 */
function onNaturalEnd(choose) {
  codeForUnfinishedWork = choose;
}

module.exports = { install, noteListener, emitExit, onNaturalEnd };
