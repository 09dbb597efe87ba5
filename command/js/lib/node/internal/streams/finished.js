// `finished`: one callback for however a stream ends.

const { nextTick } = require('../ticks');
const { validateAbortSignal, validateFunction, validateObject } = require('../../../shared/validate');
const { hasEnded, hasFinished, hasInput, hasOutput, isReadable, isStream, isWritable } = require('./predicates');

const errors = () => require('../../../shared/errors');

/** @type {(signal: any, listener: () => void) => () => void} Gives the way to stop listening. */
function onAbort(signal, listener) {
  signal.addEventListener('abort', listener, { once: true });
  return () => signal.removeEventListener('abort', listener);
}

/** @param {unknown} stream */
function validateStream(stream) {
  if (isStream(stream)) return;
  throw errors().invalidArgType('stream', ['ReadableStream', 'WritableStream', 'Stream'], stream);
}

/**
 * @param {any} stream
 * @param {any} options
 * @param {any} [callback]
 * @returns {() => void} Removes the listeners, which otherwise stay to swallow late errors.
 */
function finished(stream, options, callback) {
  if (arguments.length === 2) [options, callback] = [{}, options];
  options ??= {};
  validateObject(options, 'options');
  validateFunction(callback, 'callback');
  validateAbortSignal(options.signal, 'options.signal');
  validateStream(stream);
  return watch(stream, options, callback);
}

/** @type {(stream: any, options: any, callback: Function) => () => void} */
function watch(stream, options, callback) {
  const { _readableState: input, _writableState: output } = stream;
  const state = output ?? input;
  const wantsEnd = options.readable ?? hasInput(stream);
  const wantsFinish = options.writable ?? hasOutput(stream);
  let sawEnd = hasEnded(stream, true);
  let sawFinish = hasFinished(stream, true);
  // If the whole stream is watched and will close by itself, the answer waits for that.
  let awaitsClose = Boolean(state?.autoDestroy && state.emitClose && state.closed === false)
    && wantsEnd === hasInput(stream) && wantsFinish === hasOutput(stream);
  let isOver = false;
  /** @type {(() => void) | undefined} */
  let ignoreSignal;

  /** @param {unknown[]} outcome */
  function answer(...outcome) {
    if (isOver) return;
    isOver = true;
    ignoreSignal?.();
    callback.apply(stream, outcome);
  }

  /** @type {(isOtherHalfOpen: boolean, isOtherHalfDone: boolean) => void} */
  function halfDone(isOtherHalfOpen, isOtherHalfDone) {
    if (stream.destroyed) awaitsClose = false;
    if (isOtherHalfDone && !(awaitsClose && !isOtherHalfOpen)) answer();
  }

  function onEnd() {
    sawEnd = true;
    halfDone(stream.writable && !wantsFinish, sawFinish || !wantsFinish);
  }

  function onFinish() {
    sawFinish = true;
    halfDone(stream.readable && !wantsEnd, sawEnd || !wantsEnd);
  }

  const failure = () => [output?.errored, input?.errored].find((error) => error && error !== true);

  function failureAtClose() {
    const isCutShort = (wantsEnd && !sawEnd && hasInput(stream) && !hasEnded(stream, true))
      || (wantsFinish && !sawFinish && !hasFinished(stream, true));
    return failure() ?? (isCutShort ? require('./errors').prematureClose() : undefined);
  }

  /** @param {unknown} error */
  const conclude = (error) => (error ? answer(error) : answer());

  function hasNothingToAwait() {
    if (output?.errorEmitted || input?.errorEmitted) return !awaitsClose;
    const isOutputDone = (sawFinish || isWritable(stream) === false) && !output?.pendingcb;
    if (!wantsEnd && isOutputDone && (!awaitsClose || isReadable(stream))) return true;
    return !wantsFinish && (sawEnd || isReadable(stream) === false) && (!awaitsClose || isWritable(stream));
  }

  /** @type {[string, (error?: unknown) => void][]} */
  const listeners = [];
  function stopListening() {
    for (const [event, listener] of listeners) stream.removeListener(event, listener);
  }
  const aborted = () => errors().abortedBy(options.signal);
  const isClosed = output?.closed || input?.closed;

  if (isClosed || hasNothingToAwait()) {
    if (options.error !== false) listeners.push(['error', () => {}]);
    nextTick(conclude, isClosed ? failureAtClose() : failure());
  } else if (options.signal?.aborted) {
    nextTick(conclude, aborted());
  } else {
    const onStatelessEnd = () => stream.writable || onFinish();
    if (wantsFinish && !output) listeners.push(['end', onStatelessEnd], ['close', onStatelessEnd]);
    listeners.push(['end', onEnd], ['finish', onFinish], ['close', () => conclude(failureAtClose())]);
    if (options.error !== false) listeners.push(['error', answer]);
    ignoreSignal = options.signal && onAbort(options.signal, () => {
      stopListening();
      answer(aborted());
    });
  }
  for (const [event, listener] of listeners) stream.on(event, listener);
  return () => {
    isOver = true;
    ignoreSignal?.();
    stopListening();
  };
}

module.exports = { finished, onAbort, validateStream };
