// The performance timeline: marks and measures.

const { now } = require('native:realm');
const { defineInterface, illegalConstructor, isObject, missingArguments } = require('./interface');
const { nodeError } = require('../shared/errors');
const { validateNumber, validateObject, validateString } = require('../shared/validate');

const { DOMException } = /** @type {any} */ (globalThis);
const INTERNAL = Symbol('permit');

/** @type {PerformanceEntry[]} */
let entries = [];
/** @type {Map<string, number>} The time of the latest mark of each name. */
const markTimes = new Map();

/** @typedef {{ name: string, entryType: string, startTime: number, duration: number, detail: unknown }} Fields */

class PerformanceEntry {
  #fields;

  /**
   * @param {symbol} key
   * @param {Fields} fields
   */
  constructor(key, fields) {
    if (key !== INTERNAL) throw illegalConstructor();
    const { detail = null } = fields;
    const copy = isObject(detail) ? require('./structured-clone').structuredClone(detail) : detail;
    this.#fields = { ...fields, detail: copy };
  }

  get name() { return this.#fields.name; }
  get entryType() { return this.#fields.entryType; }
  get startTime() { return this.#fields.startTime; }
  get duration() { return this.#fields.duration; }
  get detail() { return this.#fields.detail; }

  toJSON() {
    return { ...this.#fields };
  }
}

class PerformanceMark extends PerformanceEntry {
  /**
   * @param {unknown} name
   * @param {any} [options]
   */
  constructor(name, options = undefined) {
    if (arguments.length === 0) throw missingArguments('name');
    if (options !== undefined && options !== null) validateObject(options, 'options');
    const startTime = checkTime(options?.startTime ?? now(), 'startTime');
    super(INTERNAL, { name: `${name}`, entryType: 'mark', startTime, duration: 0, detail: options?.detail });
  }
}

class PerformanceMeasure extends PerformanceEntry {}

for (const Class of [PerformanceEntry, PerformanceMark, PerformanceMeasure]) {
  defineInterface(Class, 'name entryType startTime duration detail');
}

/** @type {(time: any, name: string) => number} */
function checkTime(time, name) {
  validateNumber(time, name);
  if (time < 0) throw nodeError(TypeError, 'ERR_PERFORMANCE_INVALID_TIMESTAMP', `${time} is not a valid timestamp`);
  return time;
}

/** @param {unknown} point A time, or the name of a mark. */
function timeOf(point) {
  if (point === undefined) return undefined;
  if (typeof point === 'number') return checkTime(point, 'time');
  const time = markTimes.get(`${point}`);
  if (time === undefined) throw new DOMException(`The "${point}" performance mark has not been set`, 'SyntaxError');
  return time;
}

/** @param {[name: unknown, options?: unknown]} args */
function mark(...args) {
  const entry = new PerformanceMark(...args);
  markTimes.set(entry.name, entry.startTime);
  entries.push(entry);
  return entry;
}

/** @type {(name: string, startOrOptions?: any, endMark?: unknown) => PerformanceMeasure} */
function measure(name, startOrOptions, endMark) {
  if (arguments.length === 0) throw missingArguments('name');
  validateString(name, 'name');
  const options = typeof startOrOptions === 'object' ? startOrOptions ?? {} : {};
  const refuse = (/** @type {string} */ why) => nodeError(TypeError, 'ERR_PERFORMANCE_MEASURE_INVALID_OPTIONS', why);
  const hasBounds = options.start !== undefined || options.end !== undefined;
  if (hasBounds && endMark !== undefined) throw refuse('endMark must not be specified');
  if (options.start !== undefined && options.end !== undefined && options.duration !== undefined) {
    throw refuse('Must not have options.start, options.end, and options.duration specified');
  }
  const start = timeOf(typeof startOrOptions === 'string' ? startOrOptions : options.start);
  const length = hasBounds ? timeOf(options.duration) : undefined;
  const end = timeOf(endMark ?? options.end) ?? (length === undefined ? now() : (start ?? 0) + length);
  const startTime = start ?? (length === undefined ? 0 : end - length);
  const fields = { name, entryType: 'measure', startTime, duration: end - startTime, detail: options.detail };
  const entry = new PerformanceMeasure(INTERNAL, fields);
  entries.push(entry);
  return entry;
}

/** @type {(type: unknown, name: unknown) => (entry: PerformanceEntry) => boolean} Undefined matches all. */
const matching = (type, name) => (entry) =>
  (type === undefined || entry.entryType === `${type}`) && (name === undefined || entry.name === `${name}`);

/** @type {(type?: unknown, name?: unknown) => PerformanceEntry[]} */
const select = (type, name) => entries.filter(matching(type, name)).sort((a, b) => a.startTime - b.startTime);

/** @type {(type: string, name: unknown) => void} */
function clear(type, name) {
  const isCleared = matching(type, name);
  entries = entries.filter((entry) => !isCleared(entry));
}

module.exports = {
  PerformanceEntry, PerformanceMark, PerformanceMeasure, mark, measure,
  getEntries: () => select(),

  /** @type {(name: unknown, type?: unknown) => PerformanceEntry[]} */
  getEntriesByName(name, type) {
    if (arguments.length === 0) throw missingArguments('name');
    return select(type, `${name}`);
  },

  /** @param {unknown} type */
  getEntriesByType(type) {
    if (arguments.length === 0) throw missingArguments('type');
    return select(`${type}`);
  },

  /** @param {unknown} [name] */
  clearMarks(name) {
    if (name === undefined) markTimes.clear();
    else markTimes.delete(`${name}`);
    clear('mark', name);
  },

  /** @param {unknown} [name] */
  clearMeasures(name) {
    clear('measure', name);
  },
};
