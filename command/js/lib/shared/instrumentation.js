// Hides from a script the code that `explain` inserted into its source, and looks at its values without running it.

const { classOf } = require('native:inspect');
const stack = require('./stack');

const { apply, getOwnPropertyDescriptor, getPrototypeOf } = Reflect;
const { toString } = Function.prototype;

/** @type {(name: string) => Function} */
const getter = (name) => /** @type {any} */ (getOwnPropertyDescriptor(Function.prototype, name)).get;
const [fileName, lineNumber] = [getter('fileName'), getter('lineNumber')];

/** @type {(strip: (text: string) => string, column: (file: string, line: number, column: number) => number) => void} */
exports.hideInsertions = (strip, column) => {
  Function.prototype.toString = new Proxy(toString, { apply: (_, subject) => strip(apply(toString, subject, [])) });
  stack.mapColumns(column);
  stack.keepFramesOfErrors();
};

/**
 * Runs none of the script's code, provided that `subject` is no proxy.
 * @param {Function} subject
 * @returns {[name: string, text: string, file: string, line: number]}
 */
exports.identify = (subject) => {
  const name = getOwnPropertyDescriptor(subject, 'name')?.value;
  const file = apply(fileName, subject, []) ?? '';
  const text = file === '' ? '' : apply(toString, subject, []);
  return [typeof name === 'string' ? name : '', text, file, apply(lineNumber, subject, []) ?? 0];
};

/** @type {(frames: import('./stack').Frame[]) => [file: string, line: number][]} */
function placesOf(frames) {
  /** @type {[string, number][]} */
  const places = [];
  for (let index = 0; index < frames.length; index++) {
    const { file, line } = frames[index];
    places[index] = [file, line > 0 ? line : 0];
  }
  return places;
}

/** @param {number | undefined} depth */
exports.placesOnStack = (depth) => placesOf(stack.scriptFrames(depth));

/** @param {any} error */
exports.placesOfError = (error) => placesOf(stack.framesOfError(error));

const { prototype: domException } = /** @type {any} */ (globalThis).DOMException;

/** @type {(object: object, key: string) => string} Empty if only the script's code could tell. */
function textOf(object, key) {
  for (let owner = /** @type {object | null} */ (object); owner && classOf(owner) !== 'Proxy';) {
    const property = getOwnPropertyDescriptor(owner, key);
    const value = owner === domException && property?.get ? apply(property.get, object, []) : property?.value;
    if (property) return typeof value === 'string' ? value : '';
    owner = getPrototypeOf(owner);
  }
  return '';
}

/** @param {unknown} thrown Returns such as `TypeError: no id`. */
exports.headingOf = (thrown) => {
  if (thrown === null || (typeof thrown !== 'object' && typeof thrown !== 'function')) return String(thrown);
  const [name, message] = [textOf(thrown, 'name'), textOf(thrown, 'message')];
  return name && message ? `${name}: ${message}` : name || message || 'an object';
};
