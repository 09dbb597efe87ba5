// fetch.

const { countCheckpoints } = require('native:browser');
const { waitOn } = require('../task-signal');
const { Content } = require('./body');
const { Exchange } = require('./exchange');
const { toRequest } = require('./request');
const { makeResponse } = require('./response');

const FAILURE = `Failed to execute 'fetch' on '${'window' in globalThis ? 'Window' : 'WorkerGlobalScope'}'`;

/**
 * Wraps the callback for a part of a response, so that an abort ends the wait and calls it at once.
 * @type {(exchange: Exchange, signal: object, callback: () => void) => () => void}
 */
function orOnAbort(exchange, signal, callback) {
  const abort = () => {
    exchange.cancel();
    callback();
  };
  const stopWaiting = waitOn(signal, { abort, move() {} });
  return () => {
    stopWaiting();
    callback();
  };
}

/** @type {(input: unknown, init?: unknown) => Promise<unknown>} */
function fetch(input, init = undefined) {
  return new Promise((resolve, reject) => {
    if (arguments.length === 0) throw new TypeError(`${FAILURE}: 1 argument required, but only 0 present.`);
    const { method, url, signal } = toRequest(input, init, FAILURE);
    signal.throwIfAborted();
    const exchange = new Exchange(method, url);
    const { answer } = exchange;
    // It is made here so that its stack shows the call.
    const failure = answer ? undefined : new TypeError('Failed to fetch');
    exchange.awaitHeaders(orOnAbort(exchange, signal, () => {
      if (signal.aborted || !answer) return reject(signal.aborted ? signal.reason : failure);
      const arrivedAt = countCheckpoints();
      // A body that is asked for in a later task than this one has had time to arrive.
      const receive = (/** @type {() => void} */ done) =>
        exchange.awaitBody(orOnAbort(exchange, signal, done), countCheckpoints() > arrivedAt);
      resolve(makeResponse(answer, new Content(answer.body, signal, receive)));
    }));
  });
}

module.exports = { fetch };
