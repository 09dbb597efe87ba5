// `addAbortSignal`: destroys a stream when a signal aborts.

const { finished, onAbort, validateStream } = require('./finished');

const errors = () => require('../../../shared/errors');

/** @type {(signal: any, stream: any) => any} */
function addAbortSignal(signal, stream) {
  if (typeof signal !== 'object' || signal === null || !('aborted' in signal)) {
    throw errors().invalidArgType('signal', 'AbortSignal', signal);
  }
  validateStream(stream);
  const abort = () => stream.destroy(errors().abortedBy(signal));
  if (signal.aborted) abort();
  else finished(stream, onAbort(signal, abort));
  return stream;
}

module.exports = { addAbortSignal };
