// events.on: events as an async iterator.

const { abortedBy, invalidArgType } = require('../../../shared/errors');
const { validateAbortSignal, validateInteger, validateObject } = require('../../../shared/validate');
const { listen, whenAborted } = require('./statics');

const AsyncIteratorPrototype = Object.getPrototypeOf(Object.getPrototypeOf(async function* () {}).prototype);
/** An option: the iterator gives each event's first argument, and not a list of them all. */
const FIRST_ARGUMENT = Symbol('first argument');
exports.FIRST_ARGUMENT = FIRST_ARGUMENT;

const end = () => ({ value: undefined, done: true });

/** The events that the iterator has not yet been asked for. It pauses their source while there are too many. */
class Backlog {
  /** @type {Map<number, unknown>} Taking from the front of an array would move all the rest. */
  #events = new Map();
  #taken = 0;
  #source;
  isPaused = false;

  /**
   * @param {{ pause(): void, resume(): void }} source
   * @param {number} low
   * @param {number} high
   */
  constructor(source, low, high) {
    this.#source = source;
    this.low = low;
    this.high = high;
  }

  get size() {
    return this.#events.size;
  }

  /** @param {unknown} event */
  put(event) {
    this.#events.set(this.#taken + this.size, event);
    if (this.isPaused || this.size <= this.high) return;
    this.isPaused = true;
    this.#source.pause();
  }

  take() {
    const event = this.#events.get(this.#taken);
    this.#events.delete(this.#taken++);
    if (this.isPaused && this.size < this.low) {
      this.isPaused = false;
      this.#source.resume();
    }
    return event;
  }
}

/** @type {(source: any, name: string | symbol, options?: any) => AsyncIterableIterator<unknown[]>} */
exports.on = function on(source, name, options = {}) {
  validateObject(options, 'options');
  const { signal } = options;
  validateAbortSignal(signal, 'options.signal');
  if (signal?.aborted) throw abortedBy(signal);
  const high = options.highWaterMark ?? options.highWatermark ?? Number.MAX_SAFE_INTEGER;
  validateInteger(high, 'options.highWaterMark', 1);
  const low = options.lowWaterMark ?? options.lowWatermark ?? 1;
  validateInteger(low, 'options.lowWaterMark', 1);

  const backlog = new Backlog(source, low, high);
  /** @type {PromiseWithResolvers<unknown>[]} */
  const pendingReads = [];
  /** @type {(() => void)[]} */
  const removers = [];
  /** @type {unknown} An error, which is thrown once the backlog is empty. */
  let failure;
  let isOver = false;

  function close() {
    isOver = true;
    backlog.isPaused = false;
    for (const stop of removers.splice(0).reverse()) stop();
    for (const read of pendingReads.splice(0)) read.resolve(end());
  }

  /** @param {unknown} error */
  function fail(error) {
    if (pendingReads.length > 0) pendingReads.shift()?.reject(error);
    else failure = error;
    close();
  }

  removers.push(listen(source, name, (...args) => {
    const value = options[FIRST_ARGUMENT] ? args[0] : args;
    if (pendingReads.length > 0) pendingReads.shift()?.resolve({ value, done: false });
    else backlog.put(value);
  }));
  if (name !== 'error' && typeof source.on === 'function') removers.push(listen(source, 'error', fail));
  for (const closing of options.close ?? []) removers.push(listen(source, closing, close));
  if (signal) removers.push(whenAborted(signal, () => fail(abortedBy(signal))));

  return Object.setPrototypeOf({
    next() {
      if (backlog.size > 0) return Promise.resolve({ value: backlog.take(), done: false });
      if (failure) {
        const rejected = Promise.reject(failure);
        failure = undefined;
        return rejected;
      }
      if (isOver) return Promise.resolve(end());
      const read = Promise.withResolvers();
      pendingReads.push(read);
      return read.promise;
    },
    return() {
      close();
      return Promise.resolve(end());
    },
    /** @param {unknown} error */
    throw(error) {
      if (!(error instanceof Error)) throw invalidArgType('EventEmitter.AsyncIterator', 'Error', error);
      fail(error);
    },
    [Symbol.for('nodejs.watermarkData')]: backlog,
  }, AsyncIteratorPrototype);
};
