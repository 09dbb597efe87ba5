// An operation is a generator that yields requests. This makes its sync, callback and promise forms.

const native = require('native:fs');
const { isSimulated } = require('native:realm');

const staleDescriptors = isSimulated ? require('./stale-descriptors') : undefined;

/**
 * @typedef {import('native:fs').Request} Request
 * @typedef {'sync' | 'callback' | 'promise'} Form
 * @typedef {Generator<any, any, any>} Steps They yield a request, an array of steps to run concurrently, or (in the
 *   promise form) a promise to wait for.
 * @typedef {(form: Form, ...args: any[]) => Steps} Operation
 * @typedef {{ api: string, isSelfContained: boolean, locate: () => unknown }} Caller A self-contained call uses nothing
 *   of the script's. That ends when it hands over its result.
 * @typedef {(error: any, value?: any) => void} Finish
 */

const validate = () => require('../../../shared/validate');

/** Passed as the value to mark a failure. The error alone cannot, since a script may throw `undefined`. */
const FAILED = Symbol('failed');

/** @type {(failure: number | string, request: Request) => Error} */
const errorOf = (failure, request) => require('./errors').requestError(failure, request);

/**
 * @param {Steps} steps
 * @returns {any}
 */
function runSync(steps) {
  let step = steps.next();
  while (!step.done) {
    if (Array.isArray(step.value)) {
      step = steps.next(step.value.map(runSync));
    } else {
      const [failure, value] = native.perform(step.value);
      step = failure ? steps.throw(errorOf(failure, step.value)) : steps.next(value);
    }
  }
  return step.value;
}

/**
 * @param {Steps} steps
 * @param {Caller} caller
 * @param {Finish} finish
 */
function runOnPool(steps, caller, finish) {
  /**
   * Returns whether all it did was to start the next job of a self-contained call.
   * @type {(error: any, value?: any) => boolean}
   */
  function resume(error, value) {
    let step;
    try {
      step = error || value === FAILED ? steps.throw(error) : steps.next(value);
    } catch (thrown) {
      finish(thrown, FAILED);
      return false;
    }
    const request = step.value;
    if (step.done) finish(null, request);
    else if (Array.isArray(request)) runConcurrently(request, caller, resume);
    else if (request instanceof Promise) request.then((it) => resume(null, it), (it) => resume(it, FAILED));
    else return native.start(request, caller, (failure, reply) => resume(failure && errorOf(failure, request), reply));
    return false;
  }
  resume(null);
}

/** @type {(all: Steps[], caller: Caller, finish: Finish) => void} */
function runConcurrently(all, caller, finish) {
  let left = all.length;
  if (left === 0) finish(null);
  for (const steps of all) {
    runOnPool(steps, caller, (error) => {
      if (left <= 0) return;
      // What the script sees now depends on which of the steps came first.
      if (error) native.giveUpOutline();
      left = error ? 0 : left - 1;
      if (left === 0) finish(error);
    });
  }
}

/**
 * Whether the script cannot change an argument while the call is under way, as it can a buffer or a signal. Options are
 * read at the start.
 * @param {any} value
 */
const isFixed = (value) => typeof value !== 'object' || value === null ||
  (Object.getPrototypeOf(value) === Object.prototype && !('signal' in value)
    && Object.getOwnPropertySymbols(value).length === 0);

/** Between their jobs these call `path` or `Buffer`, whose functions a script may have replaced. */
const USING_PUBLIC_MODULES = ['readdir', 'realpath'];

/**
 * Traces attribute all of an operation's pool jobs to the line that started it.
 * @param {string} module
 * @param {string} name
 * @param {unknown[]} args
 */
function callerOf(module, name, args) {
  /** @type {unknown} */
  let site;
  const locate = () => (site ??= require('../../../shared/stack').describe(name));
  const isSelfContained = isSimulated && args.every(isFixed) && !USING_PUBLIC_MODULES.includes(name);
  return { api: `${module}.${name}`, isSelfContained, locate };
}

/** @type {(name: string, operation: Operation, form: Form, args: any[]) => Steps} */
function stepsOf(name, operation, form, args) {
  const steps = operation(form, ...args);
  return staleDescriptors?.watch(name, steps, args[0]) ?? steps;
}

/** @type {(name: string, fn: (...args: any[]) => any) => (...args: any[]) => any} */
const named = (name, fn) => Object.defineProperty(fn, 'name', { value: name });

/** @type {(name: string, operation: Operation) => (...args: any[]) => any} */
const syncForm = (name, operation) =>
  named(`${name}Sync`, (...args) => runSync(stepsOf(name, operation, 'sync', args)));

/**
 * A wrong argument throws, an aborted signal calls back synchronously, and any other result comes later.
 * @param {string} name
 * @param {Operation} operation
 * @param {(error: any, value: any) => unknown[]} [spread] The callback's arguments.
 */
function callbackForm(name, operation, spread = defaultArguments) {
  return named(name, (...args) => {
    const index = args.findLastIndex((arg) => typeof arg === 'function');
    const callback = args[index];
    if (index < 0) validate().validateFunction(args.length > 1 ? args.at(-1) : undefined, 'cb');
    let hasReturned = false;
    const caller = callerOf('fs', name, args);
    runOnPool(stepsOf(name, operation, 'callback', args.slice(0, index)), caller, (error, value) => {
      caller.isSelfContained = false;
      if (hasReturned || error?.name === 'AbortError') callback(...spread(error, value));
      else if (error) throw error;
      else require('../ticks').nextTick(callback, ...spread(error, value));
    });
    hasReturned = true;
  });
}

/** @type {(error: any, value: any) => unknown[]} */
const defaultArguments = (error, value) => (error || value === undefined ? [error] : [error, value]);

/**
 * Node takes 1 to 11 microtask turns from the last job to settling. No script can count them: a job ends with
 * both queues empty, so nothing else runs in between.
 * @type {(name: string, operation: Operation) => (...args: any[]) => Promise<any>}
 */
const promiseForm = (name, operation) => named(name, (...args) => new Promise((resolve, reject) => {
  const caller = callerOf('fs.promises', name, args);
  runOnPool(stepsOf(name, operation, 'promise', args), caller, (error, value) => {
    caller.isSelfContained = false;
    if (value === FAILED) reject(error);
    else resolve(value);
  });
}));

module.exports = { callbackForm, promiseForm, syncForm };
