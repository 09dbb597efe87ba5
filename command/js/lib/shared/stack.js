// Stack traces in V8's form, showing the script's frames and none of ours.

/**
 * @typedef {object} Frame
 * @property {() => string | null} getFileName
 * @property {() => string | null} getFunctionName
 * @property {() => number} getLineNumber
 * @property {() => number} getColumnNumber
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

/** @param {Frame} frame */
const isScriptFrame = (frame) => frame.getFileName()?.startsWith(BUILTIN_PREFIX) === false;

/** @type {(file: string, line: number, column: number) => number} */
let originalColumn = (_file, _line, column) => column;

/** @param {typeof originalColumn} map Undoes what instrumenting did to a column. */
exports.mapColumns = (map) => {
  originalColumn = map;
};

/** @param {Frame} frame */
const columnOf = (frame) => originalColumn(frame.getFileName() ?? '', frame.getLineNumber(), frame.getColumnNumber());

/** @param {Frame} frame */
function formatFrame(frame) {
  const place = `${frame.getFileName()}:${frame.getLineNumber()}:${columnOf(frame)}`;
  const name = frame.getFunctionName();
  return name && !name.startsWith('<') ? `\n    at ${name} (${place})` : `\n    at ${place}`;
}

/**
 * The engine calls this as it makes an error, before the script can see it.
 * @param {object} error
 * @param {Frame[]} frames
 */
exports.format = (error, frames) => {
  if (wantsFrames) return frames;
  // The engine calls this again for any value that is thrown, and ignores that result.
  if (Object(error) !== error || unread.has(error)) return '';
  rewordLikeV8(error);
  const lines = frames.filter(isScriptFrame).map(formatFrame).join('');
  unread.set(error, lines);
  return heading.call(error) + lines;
};

// As in Node, a stack gets its heading when it is first read, so it shows a `name` that a constructor has set.

/** @type {WeakMap<object, string>} The frames of each stack that has been neither read nor set. */
const unread = new WeakMap();
const nativeStack = /** @type {PropertyDescriptor} */ (Object.getOwnPropertyDescriptor(Error.prototype, 'stack'));

const lateStack = {
  /** @this {any} */
  get() {
    const lines = unread.get(this);
    if (lines === undefined) return nativeStack.get?.call(this);
    const stack = heading.call(this) + lines;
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

const capture = Error.captureStackTrace;
Reflect.set(Error, 'captureStackTrace', /** @type {typeof capture} */ function captureStackTrace(target, above) {
  unread.delete(target);
  capture(target, above);
  if (unread.has(target)) Reflect.defineProperty(target, 'stack', lateStack);
});

/** The frames of the script's own, innermost first. */
function scriptFrames() {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    wantsFrames = true;
    Object.assign(Error, { prepareStackTrace: exports.format, stackTraceLimit: DEEPEST_SEARCH });
    return /** @type {Frame[]} */ (/** @type {unknown} */ (new Error().stack)).filter(isScriptFrame);
  } finally {
    wantsFrames = false;
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/**
 * Where the script is now, a name for the callback that it is scheduling, and the nearest line outside a package.
 * @param {import('native:schedule').Subject} subject
 * @returns {[file: string, line: number, label: string, userFile: string, userLine: number]}
 */
exports.describe = (subject) => {
  const frames = scriptFrames();
  const name = typeof subject === 'function' ? Object.getOwnPropertyDescriptor(subject, 'name')?.value : subject;
  /** @type {(frame: Frame | undefined) => [string, number]} */
  const placeOf = (frame) => [frame?.getFileName() ?? '', Math.max(frame?.getLineNumber() ?? 0, 0)];
  const user = frames.find((frame) => !frame.getFileName()?.includes('/node_modules/'));
  const usersPlace = placeOf(user === frames[0] ? undefined : user);
  return [...placeOf(frames[0]), typeof name === 'string' ? name : '', ...usersPlace];
};

/** @returns {[file: string, line: number, column: number]} Where the script is now. The file is empty if
 * nowhere, and the line is 0 before the first call in a file. */
exports.position = () => {
  const [frame] = scriptFrames();
  if (frame === undefined) return ['', 0, 0];
  return [frame.getFileName() ?? '', Math.max(frame.getLineNumber(), 0), Math.max(columnOf(frame), 1)];
};

exports.doNothing = () => {};
