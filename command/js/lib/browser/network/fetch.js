// fetch.

const { waitOn } = require('../task-signal');
const { Content } = require('./body');
const { Exchange } = require('./exchange');
const { toRequest } = require('./request');
const { makeResponse } = require('./response');

const FAILURE = `Failed to execute 'fetch' on '${'window' in globalThis ? 'Window' : 'WorkerGlobalScope'}'`;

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
    const content = new Content(answer?.body ?? new Uint8Array(), signal);
    const stopWaiting = waitOn(signal, {
      abort() {
        exchange.cancel();
        reject(signal.reason);
        content.settle();
      },
      move() {},
    });
    exchange.awaitHeaders(() => {
      if (!answer) {
        stopWaiting();
        return reject(failure);
      }
      exchange.awaitBody(() => {
        stopWaiting();
        content.settle();
      });
      resolve(makeResponse(answer, content));
    });
  });
}

module.exports = { fetch };
