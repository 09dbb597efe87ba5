// Makes the date and random numbers deterministic in a simulated run.

const realm = require('native:realm');
const { defineLazy } = require('./lazy');

/** 2026-01-01, 12:00 UTC. Replay tokens depend on it, as they do on the seed. */
const START = 1767268800000;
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
const now = () => START + Math.floor(realm.now());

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

const LOADING_CODES = /^(ERR_PHASELOOP_(UNSUPPORTED|UNREADABLE)|(ERR_)?MODULE_NOT_FOUND|ERR_UNKNOWN_BUILTIN_MODULE)$/;

/** @param {any} thrown The uncaught error that ends the script. */
exports.noteFatal = (thrown) => {
  const simulation = require('native:simulation');
  // The parser throws a RangeError for source that is nested too deeply.
  const isBadSource = simulation.lastCompileFailed()
    ? thrown instanceof SyntaxError || thrown instanceof RangeError
    : thrown instanceof SyntaxError && /export/.test(thrown.message);
  if (isBadSource || (thrown instanceof Error && LOADING_CODES.test(/** @type {any} */ (thrown).code))) {
    simulation.noteUnusable();
  }
};

exports.START = START;
