// createHistogram and monitorEventLoopDelay.

const { makeHistogram } = require('native:performance');
const { now } = require('native:realm');
const { illegalConstructor } = require('../../web/interface');
const { invalidArgType, outOfRange } = require('../../shared/errors');
const { declareMissing, unsupported } = require('../../shared/unsupported');
const { validateInteger, validateNumber, validateObject } = require('../../shared/validate');

/** The minimum of an empty histogram. */
const INT64_MAX = 2n ** 63n - 1n;
const INTERNAL = Symbol('permit');

/** @typedef {import('native:performance').Histogram} Counts */
/** @typedef {{ counts: Counts, exceeds: number, sync?: (stop: boolean) => void }} State */

/** @type {(histogram: Histogram) => State} Collects any pending samples first. */
let stateOf;

/** @type {(value: any, name: string, min: number) => number} */
function toInteger(value, name, min) {
  const number = typeof value === 'bigint' ? Math.min(Number(value), Number.MAX_SAFE_INTEGER) : value;
  validateInteger(number, name, min);
  return number;
}

class Histogram {
  /** @type {State} */
  #state;

  /**
   * @param {symbol} key
   * @param {Counts} counts
   */
  constructor(key, counts) {
    if (key !== INTERNAL) throw illegalConstructor();
    this.#state = { counts, exceeds: 0 };
  }

  static {
    stateOf = (histogram) => {
      histogram.#state.sync?.(false);
      return histogram.#state;
    };
  }

  #summary() {
    const [count, min, max, mean, stddev] = stateOf(this).counts.summary();
    return count > 0 ? { count, min, max, mean, stddev } : { count, min: INT64_MAX, max, mean: NaN, stddev: NaN };
  }

  get count() { return this.#summary().count; }
  get min() { return Number(this.#summary().min); }
  get max() { return this.#summary().max; }
  get mean() { return this.#summary().mean; }
  get stddev() { return this.#summary().stddev; }
  get exceeds() { return stateOf(this).exceeds; }
  get countBigInt() { return BigInt(this.count); }
  get minBigInt() { return BigInt(this.#summary().min); }
  get maxBigInt() { return BigInt(this.max); }
  get exceedsBigInt() { return BigInt(this.exceeds); }
  get percentilesBigInt() { return new Map([...this.percentiles].map(([at, value]) => [at, BigInt(value)])); }

  /** At 0, 50, 75, 87.5 and so on, until the highest value is reached, and at 100. */
  get percentiles() {
    const buckets = stateOf(this).counts.buckets();
    const { count } = this;
    /** @type {Map<number, number>} */
    const found = new Map();
    let [below, percent] = [0, 0];
    for (const [value, times] of buckets) {
      below += times;
      while ((100 * below) / count >= percent) {
        found.set(percent, value);
        percent += (100 - percent) / 2;
        if (below === count) break;
      }
    }
    return found.set(100, buckets.at(-1)?.[0] ?? 0);
  }

  /** @param {number} percent */
  percentile(percent) {
    validateNumber(percent, 'percentile');
    if (!(percent > 0 && percent <= 100)) throw outOfRange('percentile', '> 0 && <= 100', percent);
    return stateOf(this).counts.percentile(percent);
  }

  /** @param {number} percent */
  percentileBigInt(percent) {
    return BigInt(this.percentile(percent));
  }

  reset() {
    const state = stateOf(this);
    state.counts.reset();
    state.exceeds = 0;
  }

  toJSON() {
    const { count, min, max, mean, exceeds, stddev } = this;
    return { count, min, max, mean, exceeds, stddev, percentiles: Object.fromEntries(this.percentiles) };
  }

  /** @type {(depth: number, options: object, inspect: Function) => string} */
  [Symbol.for('nodejs.util.inspect.custom')](depth, options, inspect) {
    if (depth < 0) return '[Histogram]';
    const { min, max, mean, exceeds, stddev, count, percentiles } = this;
    return `Histogram ${inspect({ min, max, mean, exceeds, stddev, count, percentiles }, options)}`;
  }
}
declareMissing(Histogram.prototype, 'histogram', `
  burnRate ccdf cdf cliffsD cohensD countAt diff export ksTest linearBuckets logBuckets mannWhitneyTest meanCI
  percentileCI percentilesAt qrde snapshot welchTest
`);
for (const name of ['ewmaErrorRate', 'ewmaMean', 'ewmaStddev', 'kurtosis', 'resetCount', 'skewness']) {
  Object.defineProperty(Histogram.prototype, name, {
    get() {
      throw unsupported(`histogram.${name}`);
    },
  });
}

/** @type {(state: State, value: number, times: number) => void} */
function record(state, value, times) {
  if (!state.counts.record(value, times)) state.exceeds += times;
}

class RecordableHistogram extends Histogram {
  /** @type {number | undefined} */
  #lastDelta;

  /** @param {number | bigint} value */
  record(value) {
    record(stateOf(this), toInteger(value, 'val', 1), 1);
  }

  recordDelta() {
    const time = now();
    if (this.#lastDelta !== undefined) record(stateOf(this), Math.round((time - this.#lastDelta) * 1e6), 1);
    this.#lastDelta = time;
  }

  /** @param {RecordableHistogram} other */
  add(other) {
    if (!(other instanceof RecordableHistogram)) throw invalidArgType('other', 'RecordableHistogram', other);
    const state = stateOf(this);
    state.exceeds += other.exceeds;
    for (const [value, times] of stateOf(other).counts.buckets()) record(state, value, times);
  }

  reset() {
    super.reset();
    this.#lastDelta = undefined;
  }
}
declareMissing(RecordableHistogram.prototype, 'histogram', 'recordCorrected subtract');

class ELDHistogram extends Histogram {
  #resolution;

  /**
   * @param {symbol} key
   * @param {number} resolution
   */
  constructor(key, resolution) {
    super(key, makeHistogram(1000, Number.MAX_SAFE_INTEGER, 3));
    this.#resolution = resolution;
  }

  enable() {
    const state = stateOf(this);
    if (state.sync) return false;
    state.sync = state.counts.sampleDelay(this.#resolution);
    return true;
  }

  disable() {
    const state = stateOf(this);
    if (!state.sync) return false;
    state.sync(true);
    state.sync = undefined;
    return true;
  }

  [Symbol.dispose]() {
    this.disable();
  }
}

/** @param {{ lowest?: number | bigint, highest?: number | bigint, figures?: number }} [options] */
exports.createHistogram = function createHistogram(options = {}) {
  validateObject(options, 'options');
  const { lowest = 1, highest = Number.MAX_SAFE_INTEGER, figures = 3 } = options;
  const low = toInteger(lowest, 'options.lowest', 1);
  const high = toInteger(highest, 'options.highest', 2 * low);
  validateInteger(figures, 'options.figures', 1, 5);
  return new RecordableHistogram(INTERNAL, makeHistogram(low, high, figures));
};

/** @param {{ resolution?: number, samplePerIteration?: boolean }} [options] */
exports.monitorEventLoopDelay = function monitorEventLoopDelay(options = {}) {
  validateObject(options, 'options');
  const { resolution = 10, samplePerIteration } = options;
  if (samplePerIteration) throw unsupported("monitorEventLoopDelay's samplePerIteration");
  validateInteger(resolution, 'options.resolution', 1);
  return new ELDHistogram(INTERNAL, resolution);
};
