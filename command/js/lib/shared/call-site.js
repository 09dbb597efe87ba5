// The frames that `Error.prepareStackTrace` is given, with V8's methods. The engine does not tell a frame's receiver,
// so each looks like a plain call in strict code.

/** @typedef {import('./stack').Frame} Frame */

/** What the engine calls the code of `eval` and `Function`. */
const EVAL_FILE = '<input>';

class CallSite {
  #frame;
  #evalOrigin;

  /**
   * @param {Frame} frame
   * @param {string} [evalOrigin]
   */
  constructor(frame, evalOrigin) {
    this.#frame = frame;
    this.#evalOrigin = evalOrigin;
  }

  getFileName() {
    return this.isEval() ? undefined : this.#frame.file;
  }

  getScriptNameOrSourceURL() {
    return this.getFileName();
  }

  getLineNumber() {
    return Math.max(this.#frame.line, 1);
  }

  getColumnNumber() {
    return Math.max(this.#frame.column, 1);
  }

  getFunctionName() {
    return this.#frame.name || (this.isEval() ? 'eval' : null);
  }

  getEvalOrigin() {
    return this.#evalOrigin;
  }

  isEval() {
    return this.#evalOrigin !== undefined;
  }

  isConstructor() {
    return this.#frame.isConstructor;
  }

  isToplevel() {
    return !this.isConstructor();
  }

  toString() {
    const file = this.isEval() ? `${this.#evalOrigin}, <anonymous>` : this.#frame.file;
    const place = `${file}:${this.getLineNumber()}:${this.getColumnNumber()}`;
    const name = this.getFunctionName();
    if (this.isConstructor()) return `new ${name ?? '<anonymous>'} (${place})`;
    return name ? `${name} (${place})` : place;
  }
}

/** Frames that are native or that wait at an `await` are never listed, and the rest the engine does not tell. */
const FIXED_ANSWERS = {
  isNative: false, isAsync: false, isPromiseAll: false, getPromiseIndex: null, getThis: undefined,
  getFunction: undefined, getTypeName: null, getMethodName: null, getEnclosingLineNumber: null,
  getEnclosingColumnNumber: null, getPosition: 0, getScriptHash: '',
};
for (const [name, answer] of Object.entries(FIXED_ANSWERS)) {
  Object.defineProperty(CallSite.prototype, name, { value: () => answer, writable: true, configurable: true });
}

/** @param {Frame[]} frames */
exports.toCallSites = (frames) => frames.map((frame, index) => {
  if (frame.file !== EVAL_FILE) return new CallSite(frame);
  const caller = frames.slice(index).find(({ file }) => file !== EVAL_FILE);
  const place = caller ? ` (${caller.file}:${caller.line}:${caller.column})` : '';
  return new CallSite(frame, `eval at ${caller?.name || '<anonymous>'}${place}`);
});
