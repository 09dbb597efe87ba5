// Worker, as its owner sees it. The inside is in ../worker-host.js.

const { queueDomTask } = require('native:browser');
const native = require('native:messaging');
const realm = require('native:realm');
const { deserialize } = require('../../web/clone/deserialize');
const { uncloneable } = require('../../web/clone/marks');
const { Event, EventTarget, defineEventHandler } = require('../../web/event-target');
const { defineInterface } = require('../../web/interface');
const { fire } = require('../dispatch');
const { requireMessage, transferListOf } = require('./arguments');
const { receive, send } = require('./ports');
const { load, resolve } = require('./scripts');

const FAILURE = "Failed to construct 'Worker'";

class Worker extends EventTarget {
  #port;
  #isTerminated = false;

  /**
   * @param {unknown} url
   * @param {any} [options]
   */
  constructor(url, options = undefined) {
    if (arguments.length === 0) throw new TypeError(`${FAILURE}: 1 argument required, but only 0 present.`);
    super();
    const { name = '', type = 'classic' } = options ?? {};
    if (type === 'module') throw require('../../shared/unsupported').unsupported("workers with type: 'module'");
    if (type !== 'classic') throw new TypeError(`${FAILURE}: '${type}' is not a valid value of type WorkerType.`);
    const [script, ownName] = [load(resolve(url, FAILURE)), `${name}`.toWellFormed()];
    uncloneable.add(this);
    this.#port = native.createWorker();
    native.start(this.#port, (data, ports, isError) => (isError ? this.#report(data) : receive(this, data, ports)));
    queueDomTask(() => {
      if ('problem' in script) this.#failToLoad(script.problem);
      else native.startWorker(this.#port, script.name, script.source, ownName);
    }, 'new Worker');
  }

  /** @type {(message: unknown, options?: unknown) => void} */
  postMessage(message, options = undefined) {
    requireMessage('Worker', arguments.length);
    send(this.#port, message, transferListOf('Worker', options));
  }

  terminate() {
    this.#isTerminated = true;
    native.terminateWorker(this.#port);
  }

  /** @param {string} problem */
  #failToLoad(problem) {
    if (this.#isTerminated) return;
    native.terminateWorker(this.#port);
    realm.write(2, `Failed to load a worker's script: ${problem}\n`);
    fire(this, new Event('error', { cancelable: true }));
  }

  /** @param {unknown} data A description of the error. The thrown value stays in the worker. */
  #report(data) {
    const details = { ...deserialize(data), error: null };
    const { ErrorEvent } = require('../error-events');
    const isUnprevented = fire(this, new ErrorEvent('error', { ...details, cancelable: true }));
    if (isUnprevented) require('../errors').reportDetails(details);
  }
}
for (const type of ['message', 'messageerror', 'error']) defineEventHandler(Worker.prototype, type);
defineInterface(Worker);

module.exports = { Worker };
