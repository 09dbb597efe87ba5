// What both kinds of readline interface share. A terminal is left in its own line mode, and does the editing.

const EventEmitter = require('../../events');
const { StringDecoder } = require('../../string_decoder');
const { invalidArgValue, nodeError } = require('../../../shared/errors');
const { unsupported } = require('../../../shared/unsupported');
const { validateAbortSignal, validateString } = require('../../../shared/validate');
const { whenAborted } = require('../events/statics');
const { inherit } = require('../streams/base');
const { nextTick } = require('../ticks');

const STATE = Symbol('readline');
const LINE_END = /\r\n|[\n\r\u2028\u2029]/;
const SHORTEST_CRLF_DELAY = 100;
/** The iterator pauses the input while more lines than this are waiting. */
const MOST_WAITING_LINES = 1024;

/** @param {any} lines */
function checkOpen(lines) {
  if (lines.closed) throw nodeError(Error, 'ERR_USE_AFTER_CLOSE', 'readline was closed');
}

/** @type {(lines: any, chunk: string | Uint8Array | undefined) => void} */
function receive(lines, chunk) {
  if (chunk === undefined) return;
  const state = lines[STATE];
  let text = state.decoder.write(chunk);
  // A CRLF may be split between two chunks.
  if (state.returnAt !== undefined && Date.now() - state.returnAt <= lines.crlfDelay) {
    text = text.replace(/^\n/, '');
    state.returnAt = undefined;
  }
  const parts = text.split(LINE_END);
  parts[0] = state.partial + parts[0];
  state.partial = parts.pop();
  if (parts.length > 0) state.returnAt = text.endsWith('\r') ? Date.now() : undefined;
  for (const line of parts) {
    const answer = cancelQuestion(lines);
    if (answer) answer(line);
    else lines.emit('line', line);
  }
}

/** @type {(lines: any, query: string, onAnswer: (line: string) => void) => void} */
function ask(lines, query, onAnswer) {
  checkOpen(lines);
  if (!lines[STATE].question) {
    lines[STATE].question = { onAnswer, oldPrompt: lines.getPrompt() };
    lines.setPrompt(query);
  }
  lines.prompt();
}

/** @param {any} lines Returns the callback of the question that was waiting, if any. */
function cancelQuestion(lines) {
  const { question } = lines[STATE];
  lines[STATE].question = undefined;
  if (question) lines.setPrompt(question.oldPrompt);
  return question?.onAnswer;
}

/** @param {any} lines */
function abortQuestion(lines) {
  if (cancelQuestion(lines)) lines.output?.write('\r\n');
}

/** @type {(lines: any, input: any) => void} */
function listen(lines, input) {
  const listeners = Object.entries({
    error: (/** @type {unknown} */ error) => lines.emit('error', error),
    data: (/** @type {any} */ chunk) => receive(lines, chunk),
    end() {
      if (lines[STATE].partial) lines.emit('line', lines[STATE].partial);
      lines.close();
    },
  });
  for (const [name, listener] of listeners) input.on(name, listener);
  lines.once('close', () => listeners.forEach(([name, listener]) => input.removeListener(name, listener)));
}

/** @type {any} */
const Interface = /** @this {any} */ function Interface(/** @type {any[]} */ ...args) {
  EventEmitter.call(this);
  const options = args[0]?.input ? args[0] : { input: args[0], output: args[1], completer: args[2], terminal: args[3] };
  const { input, output, completer, terminal = output?.isTTY, signal, crlfDelay, prompt = '> ' } = options;
  if (signal) validateAbortSignal(signal, 'options.signal');
  if (completer !== undefined && typeof completer !== 'function') throw invalidArgValue('completer', completer);
  if (terminal && output && !output.isTTY && !input.isTTY) throw unsupported("readline's line editing");
  Object.assign(this, {
    line: '', output, input, crlfDelay: Math.max(SHORTEST_CRLF_DELAY, crlfDelay || 0), completer,
    terminal: Boolean(terminal), [STATE]: { decoder: new StringDecoder('utf8'), partial: '', prompt },
  });
  listen(this, input);
  const close = () => this.close();
  if (signal?.aborted) nextTick(close);
  else if (signal) this.once('close', whenAborted(signal, close));
  input.resume();
};

inherit(Interface, EventEmitter, {
  /** @param {string} prompt */
  setPrompt(prompt) {
    this[STATE].prompt = prompt;
  },

  getPrompt() {
    return this[STATE].prompt;
  },

  prompt() {
    if (this.paused) this.resume();
    validateString(this.getPrompt(), 'stringToWrite');
    this.output?.write(this.getPrompt());
  },

  /** @param {string | Uint8Array} data */
  write(data) {
    checkOpen(this);
    if (this.paused) this.resume();
    receive(this, data);
  },

  pause() {
    checkOpen(this);
    if (this.paused) return undefined;
    this.input.pause();
    this.paused = true;
    this.emit('pause');
    return this;
  },

  resume() {
    checkOpen(this);
    if (!this.paused) return undefined;
    this.input.resume();
    this.paused = false;
    this.emit('resume');
    return this;
  },

  close() {
    if (this.closed) return;
    this.pause();
    this.closed = true;
    this.emit('close');
  },

  [Symbol.dispose]() {
    this.close();
  },

  [Symbol.asyncIterator]() {
    const { FIRST_ARGUMENT, on } = require('../events/on');
    const options = { close: ['close'], highWaterMark: MOST_WAITING_LINES, [FIRST_ARGUMENT]: true };
    return (this[STATE].iterator ??= on(this, 'line', options));
  },
});

/** @type {(lines: any, query: string, options?: { signal?: any }) => Promise<string>} */
const promiseAnswer = (lines, query, options) => new Promise((resolve, reject) => {
  const signal = options?.signal;
  if (!signal) return ask(lines, query, resolve);
  validateAbortSignal(signal, 'options.signal');
  const fail = () => reject(require('../../../shared/errors').abortedBy(signal));
  if (signal.aborted) return fail();
  const stopWatching = whenAborted(signal, () => {
    abortQuestion(lines);
    fail();
  });
  ask(lines, query, (line) => {
    stopWatching();
    resolve(line);
  });
});

module.exports = { Interface, abortQuestion, ask, promiseAnswer };
