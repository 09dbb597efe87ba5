// What Node or a browser has and phaseloop lacks. Using it throws an error that names it.

/**
 * This runs at every start, where splitting by a regular expression would take a tenth of the start-up time.
 * @param {string} text
 */
const words = (text) => text.replaceAll('\n', ' ').split(' ').filter(Boolean);

/** The globals that the host leaves out, if it hides what is missing from feature tests. */
let hiddenGlobals = '';

/** @type {Map<string, string>} The hidden members that the script has read, each with its full name. */
const asked = new Map();
let lastAsked = '';

/** @param {string} what */
function unsupported(what) {
  require('native:simulation').noteLack(what);
  const error = new Error(`phaseloop does not have ${what}`);
  return Object.assign(error, { code: 'ERR_PHASELOOP_UNSUPPORTED' });
}

/**
 * Gives `target` functions that throw when called or constructed. This is for what packages do not test for, but
 * wrap or subclass as they load.
 * @param {object} target
 * @param {string} owner How a script would write the target, such as `fs`; empty for the global object.
 * @param {string} names Separated by white space.
 */
function declareRefusing(target, owner, names) {
  for (const name of words(names)) {
    const value = function () {
      throw unsupported(owner ? `${owner}.${name}` : name);
    };
    Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
}

/**
 * Gives `target` members that read as undefined, so that a feature test takes its fallback. In a host that does not
 * hide what is missing, they are functions that throw.
 * @type {typeof declareRefusing}
 */
function declareMissing(target, owner, names) {
  if (!hiddenGlobals) return declareRefusing(target, owner, names);
  // An ES module can import only what is enumerable.
  const enumerable = !Object.hasOwn(target, 'constructor');
  /** @type {PropertyDescriptor} */
  const hidden = { get: undefined, set: undefined, configurable: true, enumerable };
  for (const name of words(names)) {
    const get = () => void asked.set(name, lastAsked = `${owner}.${name}`);
    /** @type {(this: object, value: unknown) => void} */
    const set = function (value) {
      Object.defineProperty(this, name, { value, writable: true, configurable: true, enumerable: true });
    };
    hidden.get = get;
    hidden.set = set;
    Object.defineProperty(target, name, hidden);
  }
}

/**
 * Packages wrap functions as they load, whether they use them or not. If what they pass is undefined because it is
 * hidden, this gives a function that throws to wrap in its place.
 */
function refusingInPlaceOfHidden() {
  const what = lastAsked;
  const place = what && require('./error-place').placeOf(`${new Error().stack}`);
  if (!place || !place.text.includes(what.slice(what.lastIndexOf('.') + 1))) return undefined;
  return () => {
    throw unsupported(what);
  };
}

/**
 * Gives `target` properties that throw when read.
 * @type {typeof declareRefusing}
 */
function declareMissingValues(target, owner, names) {
  for (const name of words(names)) {
    const get = () => {
      throw unsupported(`${owner}.${name}`);
    };
    Object.defineProperty(target, name, { get, configurable: true });
  }
}

/**
 * Makes this a host whose missing features are undefined.
 * @param {string} globals The globals that it leaves out.
 */
function hideMissing(globals) {
  hiddenGlobals = globals;
}

const USE_OF_UNDEFINED = /not defined$|not a function|not a constructor|must be constructor|of undefined|'instanceof'/;

/** @type {(error: Error, stack?: string) => string | undefined} */
function hiddenCauseOf(error, stack) {
  if (!USE_OF_UNDEFINED.test(error.message)) return undefined;
  const globals = words(hiddenGlobals).filter((name) => !(name in globalThis));
  if (error instanceof ReferenceError) return globals.find((name) => error.message === `${name} is not defined`);
  // The engine's message does not say what was undefined, so look for the name near the place of the error.
  const place = require('./error-place').placeOf(stack ?? `${error.stack}`);
  const column = place?.column ?? 0;
  const code = place?.text.slice(Math.max(0, column - 80), column + 80) ?? '';
  const isRead = error.message.startsWith('Cannot read');
  const key = /reading '(.*)'/.exec(error.message)?.[1];
  const names = [...code.matchAll(/(\bglobal(?:This)?\.)?([\w$]+)(?=(?:\.([\w$]+))?)/g)];
  const distance = (/** @type {RegExpExecArray} */ match) => Math.abs(match.index - Math.min(column, 80));
  for (const [, global, name, next] of names.sort((a, b) => distance(a) - distance(b))) {
    if (isRead ? next !== key : next !== undefined) continue;
    if (global ? globals.includes(name) : asked.has(name)) return global ? name : asked.get(name);
  }
  return undefined;
}

/**
 * If the engine threw `error` because the script used a hidden feature without testing for it, makes it say so.
 * @param {unknown} error
 * @param {string} [stack] Its frames, if it has no stack yet.
 */
function nameMissing(error, stack) {
  try {
    if (!hiddenGlobals || !(error instanceof ReferenceError || error instanceof TypeError)) return;
    const what = hiddenCauseOf(error, stack);
    if (what === undefined) return;
    const { message, code } = unsupported(what);
    if (stack === undefined) error.stack = `${error.stack}`.replace(error.message, message);
    Object.assign(error, { message, code });
  } catch {
    // A script can throw anything, such as a revoked proxy or a frozen error.
  }
}

module.exports = {
  unsupported, declareMissing, declareMissingValues, declareRefusing, hideMissing, nameMissing, refusingInPlaceOfHidden,
};
