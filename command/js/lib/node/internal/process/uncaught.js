// What happens to an exception that nothing caught.

const realm = require('native:realm');
const { emitExit } = require('./exit');

const HANDLER_THREW = 7;

/** @type {((thrown: unknown) => void) | null} */
let capture = null;

/** @type {(thrown: unknown) => void} */
let reportFatal = (thrown) => void realm.write(2, require('../../../shared/crash-report').describe(thrown));

/** @type {(process: any, thrown: unknown, origin: string) => boolean} */
function offerToListeners(process, thrown, origin) {
  process.emit('uncaughtExceptionMonitor', thrown, origin);
  if (capture === null) return process.emit('uncaughtException', thrown, origin);
  capture(thrown);
  return true;
}

/** @type {(process: any, thrown: unknown, isRejection: boolean) => void} */
exports.handle = (process, thrown, isRejection) => {
  require('../../../shared/unsupported').nameMissing(thrown);
  try {
    if (offerToListeners(process, thrown, isRejection ? 'unhandledRejection' : 'uncaughtException')) return;
  } catch (second) {
    process._exiting = true;
    reportFatal(second);
    realm.exit(HANDLER_THREW);
  }
  if (realm.isSimulated) require('../../../shared/simulated').noteFatal(thrown);
  if (!process._exiting) process.exitCode = 1;
  try {
    emitExit(process);
  } catch {
    // The first error is the one to report.
  }
  reportFatal(thrown);
  realm.exit(process.exitCode ?? 1);
};

/** @param {(thrown: unknown) => void} report Replaces printing. A worker uses this to tell its parent. */
exports.setFatalReporter = (report) => {
  reportFatal = report;
};

/** @param {((thrown: unknown) => void) | null} fn */
exports.setCaptureCallback = (fn) => {
  const { invalidArgType, nodeError } = require('../../../shared/errors');
  if (fn !== null && typeof fn !== 'function') throw invalidArgType('fn', ['Function', 'null'], fn);
  if (fn !== null && capture !== null) {
    const message = '`process.setupUncaughtExceptionCapture()` was called while a capture callback was already active';
    throw nodeError(Error, 'ERR_UNCAUGHT_EXCEPTION_CAPTURE_ALREADY_SET', message);
  }
  capture = fn;
};

exports.hasCaptureCallback = () => capture !== null;
