// `finished`: one callback for however a stream ends.

const { nextTick } = require('../ticks');
const { validateAbortSignal, validateFunction, validateObject } = require('../validate');
const { onAbort, validateStream } = require('./abort');
const { hasEnded, hasFinished, hasInput, hasOutput, isReadable, isWritable } = require('./kinds');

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

  function onClose() {
    const error = output?.errored || input?.errored;
    if (error && error !== true) return answer(error);
    const isCutShort = (wantsEnd && !sawEnd && hasInput(stream) && !hasEnded(stream))
      || (wantsFinish && !sawFinish && !hasFinished(stream, true));
    if (isCutShort) answer(require('./problems').prematureClose());
    else answer();
  }

  /** @type {[string, (error?: unknown) => void][]} */
  const listeners = [];
  if (wantsFinish && !output) {
    const onStatelessEnd = () => stream.writable || onFinish();
    listeners.push(['end', onStatelessEnd], ['close', onStatelessEnd]);
  }
  listeners.push(['end', onEnd], ['finish', onFinish], ['close', onClose]);
  if (options.error !== false) listeners.push(['error', (error) => answer(error)]);
  for (const [event, listener] of listeners) stream.on(event, listener);

  function isOverAlready() {
    if (output?.closed || input?.closed) return true;
    if (output?.errorEmitted || input?.errorEmitted) return !awaitsClose;
    if (!wantsEnd && (!awaitsClose || isReadable(stream)) && (sawFinish || isWritable(stream) === false) && !output?.pendingcb) return true;
    return !wantsFinish && (!awaitsClose || isWritable(stream)) && (sawEnd || isReadable(stream) === false);
  }
  const isClosed = output?.closed || input?.closed;
  if (isOverAlready()) nextTick(onClose);

  function stopListening() {
    for (const [event, listener] of listeners) stream.removeListener(event, listener);
  }

  if (options.signal && !isClosed) {
    const abort = () => {
      stopListening();
      answer(require('../errors').abortedBy(options.signal));
    };
    if (options.signal.aborted) nextTick(abort);
    else ignoreSignal = onAbort(options.signal, abort);
  }
  return () => {
    isOver = true;
    ignoreSignal?.();
    stopListening();
  };
}

module.exports = { finished };
