// Makes the date and random numbers deterministic in a simulated run.

const realm = require('native:realm');
const simulation = require('native:simulation');
const { defineLazy } = require('./lazy');

/** Replay tokens depend on this seed. */
let state = 0x2545f491;

/** xorshift32 */
function next() {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  return state >>> 0;
}

Math.random = function random() {
  return ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
};

const RealDate = Date;
const now = () => simulation.firstDate + Math.floor(realm.now() + simulation.dateOffset());

function makeDate() {
  const Date = new Proxy(RealDate, {
    apply: () => String(new RealDate(now())),
    construct: (target, args, subclass) => Reflect.construct(target, args.length > 0 ? args : [now()], subclass),
  });
  RealDate.now = now;
  RealDate.prototype.constructor = Date;
  return Date;
}

defineLazy(globalThis, { Date: makeDate }, false);

const LOADING_CODES = /^((ERR_)?MODULE_NOT_FOUND|ERR_UNKNOWN_BUILTIN_MODULE)$/;

/**
 * @param {any} thrown The uncaught error that ends the script.
 * @param {boolean} [isLoading] Later on, a file that is missing or does not parse is an outcome like any other.
 */
exports.noteFatal = (thrown, isLoading = simulation.isStarting()) => {
  const code = thrown instanceof Error ? /** @type {any} */ (thrown).code : undefined;
  // The parser throws a RangeError for source that is nested too deeply.
  const isBadSource = simulation.lastCompileFailed()
    ? thrown instanceof SyntaxError || thrown instanceof RangeError
    : thrown instanceof SyntaxError && /export/.test(thrown.message);
  if (code === 'ERR_PHASELOOP_UNSUPPORTED') {
    simulation.noteUnusable('the script needs something that phaseloop does not have');
  } else if (code === 'ERR_PHASELOOP_UNREADABLE' || (isLoading && (isBadSource || LOADING_CODES.test(code)))) {
    simulation.noteUnusable('the script could not be loaded');
  }
};
