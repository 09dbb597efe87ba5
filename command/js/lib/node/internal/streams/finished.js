// `finished`: one callback for however a stream ends.

const { nextTick } = require('../ticks');
const { validateAbortSignal, validateFunction, validateObject } = require('../../../shared/validate');
const { hasEnded, hasFinished, hasReadableSide, hasWritableSide, isReadable, isStream, isWritable } =
  require('./predicates');

const errors = () => require('../../../shared/errors');

/** @type {(signal: any, listener: () => void) => () => void} Returns a function that stops listening. */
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
  const { _readableState: rState, _writableState: wState } = stream;
  const state = wState ?? rState;
  const wantsEnd = options.readable ?? hasReadableSide(stream);
  const wantsFinish = options.writable ?? hasWritableSide(stream);
  let sawEnd = hasEnded(stream, true);
  let sawFinish = hasFinished(stream, true);
  // If the whole stream is watched and will close by itself, the callback waits for that.
  let awaitsClose = Boolean(state?.autoDestroy && state.emitClose && state.closed === false)
    && wantsEnd === hasReadableSide(stream) && wantsFinish === hasWritableSide(stream);
  let isOver = false;
  /** @type {(() => void) | undefined} */
  let ignoreSignal;

  /** @param {unknown[]} outcome */
  function callBack(...outcome) {
    if (isOver) return;
    isOver = true;
    ignoreSignal?.();
    callback.apply(stream, outcome);
  }

  /** @type {(isOtherHalfOpen: boolean, isOtherHalfDone: boolean) => void} */
  function halfDone(isOtherHalfOpen, isOtherHalfDone) {
    if (stream.destroyed) awaitsClose = false;
    if (isOtherHalfDone && !(awaitsClose && !isOtherHalfOpen)) callBack();
  }

  function onEnd() {
    sawEnd = true;
    halfDone(stream.writable && !wantsFinish, sawFinish || !wantsFinish);
  }

  function onFinish() {
    sawFinish = true;
    halfDone(stream.readable && !wantsEnd, sawEnd || !wantsEnd);
  }

  const failure = () => [wState?.errored, rState?.errored].find((error) => error && error !== true);

  function failureAtClose() {
    const isCutShort = (wantsEnd && !sawEnd && hasReadableSide(stream) && !hasEnded(stream, true))
      || (wantsFinish && !sawFinish && !hasFinished(stream, true));
    return failure() ?? (isCutShort ? require('./errors').prematureClose() : undefined);
  }

  /** @param {unknown} error */
  const reportOutcome = (error) => (error ? callBack(error) : callBack());

  function hasNothingToAwait() {
    if (wState?.errorEmitted || rState?.errorEmitted) return !awaitsClose;
    const isOutputDone = (sawFinish || isWritable(stream) === false) && !wState?.pendingcb;
    if (!wantsEnd && isOutputDone && (!awaitsClose || isReadable(stream))) return true;
    return !wantsFinish && (sawEnd || isReadable(stream) === false) && (!awaitsClose || isWritable(stream));
  }

  /** @type {[string, (error?: unknown) => void][]} */
  const listeners = [];
  function stopListening() {
    for (const [event, listener] of listeners) stream.removeListener(event, listener);
  }
  const aborted = () => errors().abortedBy(options.signal);
  const isClosed = wState?.closed || rState?.closed;

  if (isClosed || hasNothingToAwait()) {
    if (options.error !== false) listeners.push(['error', () => {}]);
    nextTick(reportOutcome, isClosed ? failureAtClose() : failure());
  } else if (options.signal?.aborted) {
    nextTick(reportOutcome, aborted());
  } else {
    const onStatelessEnd = () => stream.writable || onFinish();
    if (wantsFinish && !wState) listeners.push(['end', onStatelessEnd], ['close', onStatelessEnd]);
    listeners.push(['end', onEnd], ['finish', onFinish], ['close', () => reportOutcome(failureAtClose())]);
    if (options.error !== false) listeners.push(['error', callBack]);
    ignoreSignal = options.signal && onAbort(options.signal, () => {
      stopListening();
      callBack(aborted());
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
