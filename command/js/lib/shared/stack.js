// Stack traces in V8's form, showing the script's frames and none of ours.

/**
 * @typedef {object} EngineFrame
 * @property {() => string | null} getFileName
 * @property {() => string | null} getFunctionName
 * @property {() => number} getLineNumber
 * @property {() => number} getColumnNumber
 * @property {() => boolean} isConstructor
 */

/**
 * @typedef {object} Frame Unlike the engine's, it does not keep a function alive.
 * @property {string} file
 * @property {number} line
 * @property {number} column
 * @property {string} name Empty if the function has none.
 * @property {boolean} isConstructor
 */

const BUILTIN_PREFIX = 'phaseloop:';
const DEEPEST_SEARCH = 64;
const { toString: heading } = Error.prototype;

// The engine's commonest messages, which scripts print and match.
/** @type {[ErrorConstructor | TypeErrorConstructor | ReferenceErrorConstructor, RegExp, string][]} */
const REWORDINGS = [
  [TypeError, /^cannot read property '(.*)' of (null|undefined)$/, "Cannot read properties of $2 (reading '$1')"],
  [TypeError, /^cannot set property '(.*)' of (null|undefined)$/, "Cannot set properties of $2 (setting '$1')"],
  [TypeError, /^promise self resolution$/, 'Chaining cycle detected for promise #<Promise>'],
  [ReferenceError, /^(\S+) is not initialized$/, "Cannot access '$1' before initialization"],
];

/** @param {any} error */
function rewordLikeV8(error) {
  for (const [Class, pattern, wording] of REWORDINGS) {
    if (error instanceof Class && pattern.test(error.message)) error.message = error.message.replace(pattern, wording);
  }
}

/** While this is set, `format` returns the frames instead of text. */
let wantsFrames = false;
let isInHook = false;

/** @type {(file: string, line: number, column: number) => number} */
let originalColumn = (_file, _line, column) => column;

/** @param {typeof originalColumn} map Undoes what instrumenting did to a column. */
exports.mapColumns = (map) => {
  originalColumn = map;
};

/** @type {WeakMap<object, Frame[]> | undefined} */
let framesOfErrors;

/** From now on `framesOfError` tells where an error was made, whatever the script does to its stack. */
exports.keepFramesOfErrors = () => {
  framesOfErrors = new WeakMap();
};

/** @param {object} error */
exports.framesOfError = (error) => framesOfErrors?.get(error) ?? [];

/** @param {EngineFrame[]} frames Gives those of the script's own. */
function ofScript(frames) {
  /** @type {Frame[]} */
  const own = [];
  for (let index = 0; index < frames.length; index++) {
    const frame = frames[index];
    const file = frame.getFileName();
    if (typeof file !== 'string' || file.startsWith(BUILTIN_PREFIX)) continue;
    const line = frame.getLineNumber();
    const name = frame.getFunctionName() ?? '';
    const column = originalColumn(file, line, frame.getColumnNumber());
    own.push({ file, line, column, name: name.startsWith('<') ? '' : name, isConstructor: frame.isConstructor() });
  }
  return own;
}

/** @param {Frame} frame */
const lineOf = ({ file, line, column, name }) =>
  (name ? `\n    at ${name} (${file}:${line}:${column})` : `\n    at ${file}:${line}:${column}`);

/** @type {(error: object, frames: Frame[]) => string} */
const plainStack = (error, frames) => heading.call(error) + frames.map(lineOf).join('');

/** @type {(error: object, sites: object[]) => string} What `Error.prepareStackTrace` does until it is replaced. */
exports.asText = (error, sites) => heading.call(error) + sites.map((site) => `\n    at ${site}`).join('');

/**
 * The engine calls this as it makes an error, before the script can see it.
 * @param {object} error
 * @param {EngineFrame[]} engineFrames
 */
exports.format = (error, engineFrames) => {
  if (wantsFrames) return engineFrames;
  // The engine calls this again for any value that is thrown, and ignores that result.
  if (Object(error) !== error || unread.has(error)) return '';
  rewordLikeV8(error);
  const frames = ofScript(engineFrames);
  const text = plainStack(error, frames);
  require('./unsupported').nameMissing(error, text);
  unread.set(error, frames);
  if (framesOfErrors?.has(error) === false && Error.isError(error)) framesOfErrors.set(error, frames);
  return text;
};

// As in Node, a stack becomes text when it is first read. So it shows a `name` that a constructor has set, and the
// hook that counts is the one that is set at that time.

/** @type {WeakMap<object, Frame[]>} The frames of each stack that has been neither read nor set. */
const unread = new WeakMap();
const nativeStack = /** @type {PropertyDescriptor} */ (Object.getOwnPropertyDescriptor(Error.prototype, 'stack'));

/** @type {(error: object, frames: Frame[]) => unknown} */
function prepare(error, frames) {
  const hook = Error.prepareStackTrace;
  const isReplaced = typeof hook === 'function' && hook.name !== 'ErrorPrepareStackTrace';
  if (!isReplaced || isInHook) return plainStack(error, frames);
  try {
    isInHook = true;
    return hook.call(Error, error, require('./call-site').toCallSites(frames));
  } finally {
    isInHook = false;
  }
}

const lateStack = {
  /** @this {any} */
  get() {
    const frames = unread.get(this);
    if (frames === undefined) return nativeStack.get?.call(this);
    const stack = prepare(this, frames);
    lateStack.set.call(this, stack);
    return stack;
  },
  /**
   * @this {object}
   * @param {unknown} value
   */
  set(value) {
    unread.delete(this);
    Reflect.defineProperty(this, 'stack', { value, writable: true, configurable: true });
  },
  configurable: true,
};
Reflect.defineProperty(Error.prototype, 'stack', lateStack);

/** @type {(nativeCapture: typeof Error.captureStackTrace, target: object, above: Function) => void} */
exports.capture = (nativeCapture, target, above) => {
  unread.delete(target);
  nativeCapture(target, above);
  if (unread.has(target)) Reflect.defineProperty(target, 'stack', lateStack);
};

/** The frames of the script's own among the innermost `depth`, innermost first. */
function scriptFrames(depth = DEEPEST_SEARCH) {
  const { stackTraceLimit } = Error;
  // The engine's interrupt handler may ask in the middle of this.
  const wantedFrames = wantsFrames;
  try {
    wantsFrames = true;
    Error.stackTraceLimit = depth;
    return ofScript(/** @type {EngineFrame[]} */ (/** @type {unknown} */ (new Error().stack)));
  } finally {
    wantsFrames = wantedFrames;
    Error.stackTraceLimit = stackTraceLimit;
  }
}
exports.scriptFrames = scriptFrames;

/**
 * Makes sure that the stack of an error of ours points into the script.
 * @template T
 * @param {T} error
 * @param {string} [place] A file, line and column to put first, for code that is being loaded and has no frame.
 */
exports.withPlace = (error, place) => {
  if (!(error instanceof Error) || typeof error.stack !== 'string') return error;
  const [top] = error.stack.split('\n    at ', 1);
  const lines = scriptFrames().slice(0, Error.stackTraceLimit).map(lineOf);
  error.stack = top + (place ? `\n    at ${place}` : '') + lines.join('');
  return error;
};

/**
 * Where the script is now, a name for the callback that it is scheduling, and the nearest line outside a package.
 * @param {import('native:schedule').Subject} subject
 * @returns {[file: string, line: number, label: string, userFile: string, userLine: number]}
 */
exports.describe = (subject) => {
  const frames = scriptFrames();
  const name = typeof subject === 'function' ? Object.getOwnPropertyDescriptor(subject, 'name')?.value : subject;
  /** @type {(frame: Frame | undefined) => [string, number]} */
  const placeOf = (frame) => [frame?.file ?? '', Math.max(frame?.line ?? 0, 0)];
  const user = frames.find((frame) => !frame.file.includes('/node_modules/'));
  const usersPlace = placeOf(user === frames[0] ? undefined : user);
  return [...placeOf(frames[0]), typeof name === 'string' ? name : '', ...usersPlace];
};

/** @returns {[file: string, line: number, column: number]} Where the script is now. The file is empty if
 * nowhere, and the line is 0 before the first call in a file. */
exports.position = () => {
  const [frame] = scriptFrames();
  return frame ? [frame.file, Math.max(frame.line, 0), Math.max(frame.column, 1)] : ['', 0, 0];
};

exports.doNothing = () => {};
