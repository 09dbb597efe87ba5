// Streams and abort signals.

const { isStream } = require('./predicates');

/** @type {(signal: any, listener: () => void) => () => void} Gives the way to stop listening. */
function onAbort(signal, listener) {
  signal.addEventListener('abort', listener, { once: true });
  return () => signal.removeEventListener('abort', listener);
}

/** @param {unknown} stream */
function validateStream(stream) {
  if (!isStream(stream)) {
    throw require('../../../shared/errors').invalidArgType('stream', ['ReadableStream', 'WritableStream', 'Stream'], stream);
  }
}

/** @type {(signal: any, stream: any) => any} */
function addAbortSignal(signal, stream) {
  if (typeof signal !== 'object' || signal === null || !('aborted' in signal)) {
    throw require('../../../shared/errors').invalidArgType('signal', 'AbortSignal', signal);
  }
  validateStream(stream);
  const abort = () => stream.destroy(require('../../../shared/errors').abortedBy(signal));
  if (signal.aborted) abort();
  else require('./finished').finished(stream, onAbort(signal, abort));
  return stream;
}

module.exports = { addAbortSignal, onAbort, validateStream };
