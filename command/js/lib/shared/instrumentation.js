// Hides from a script the code that `explain` inserted into its source.

const { apply, getOwnPropertyDescriptor } = Reflect;
const { toString } = Function.prototype;

/** @type {(name: string) => Function} */
const getter = (name) => /** @type {any} */ (getOwnPropertyDescriptor(Function.prototype, name)).get;
const [fileName, lineNumber] = [getter('fileName'), getter('lineNumber')];

/** @type {(strip: (text: string) => string, column: (file: string, line: number, column: number) => number) => void} */
exports.hideInsertions = (strip, column) => {
  Function.prototype.toString = new Proxy(toString, { apply: (_, subject) => strip(apply(toString, subject, [])) });
  require('./stack').mapColumns(column);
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
