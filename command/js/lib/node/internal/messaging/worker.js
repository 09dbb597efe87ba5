// Worker, as its parent sees it.

const realm = require('native:realm');
const native = require('native:worker');
const EventEmitter = require('../../events');
const process = require('../../process');
const { serialize } = require('../../../web/clone/serialize');
const { declareMissing } = require('../../../shared/unsupported');
const { streams } = require('../output');
const { MessageChannel, flush, handleOf, setListening } = require('./port');
const thread = require('./thread-data');
const { readOptions } = require('./worker-options');

/** @typedef {'stdout' | 'stderr'} StreamName */

class Worker extends EventEmitter {
  /** @type {number | undefined} Undefined once the worker has exited. */
  #handle;
  #threadId;
  #name;
  #resourceLimits;
  #port;
  /** @type {Record<StreamName, boolean>} Whether the script reads a stream in place of having it printed. */
  #isCaptured;
  /** @type {{ stdout?: any, stderr?: any }} Made on first use. */
  #streams = {};

  /**
   * @param {unknown} filename A path, a file URL, or code if `options.eval` is set.
   * @param {any} [options]
   */
  constructor(filename, options = {}) {
    super();
    const { script, argv, env, name, resourceLimits } = readOptions(filename, options);
    const [handle, threadId] = native.create(this.#onReport, (...ending) => this.#onExit(...ending));
    const { port1, port2 } = new (/** @type {any} */ (MessageChannel))();
    try {
      const { workerData, transferList } = options;
      const { environmentData } = thread;
      const { loadFailure } = script;
      const setup = { parentPort: port2, workerData, environmentData, env, name, resourceLimits, loadFailure };
      const { data, ports = [] } = serialize(setup, [port2, ...(transferList ?? [])]);
      const megabytes = resourceLimits.maxOldGenerationSizeMb;
      native.start(handle, [script.name, script.source, argv], data, ports.map(handleOf), megabytes);
    } catch (error) {
      native.release(handle);
      port1.close();
      throw error;
    }
    this.#handle = handle;
    this.#threadId = threadId;
    this.#name = name;
    this.#resourceLimits = resourceLimits;
    this.#port = port1;
    this.#isCaptured = { stdout: Boolean(options.stdout), stderr: Boolean(options.stderr) };
    this.#forwardMessages();
    const announce = () => process.emit('worker', this);
    process.nextTick(announce);
  }

  #forwardMessages() {
    const port = this.#port;
    port.on('message', (/** @type {unknown} */ data) => this.emit('message', data));
    port.on('messageerror', (/** @type {unknown} */ error) => this.emit('messageerror', error));
    port.unref();
    /** @type {(isListening: boolean) => (event: unknown) => void} */
    const follow = (isListening) => (event) => {
      if (event === 'message' && this.listenerCount(event) === 0) setListening(port, isListening);
    };
    this.on('newListener', follow(true));
    this.on('removeListener', follow(false));
  }

  /** @type {import('native:worker').OnReport} */
  #onReport = (name, data) => {
    if (name === 'stdout' || name === 'stderr') return this.#relay(name, data);
    if (name === 'online') return void this.emit('online');
    flush(this.#port);
    this.emit('error', require('./worker-error').unpackThrown(data));
  };

  /** @type {(name: StreamName, bytes: Uint8Array) => void} */
  #relay(name, bytes) {
    const fd = name === 'stdout' ? 1 : 2;
    const chunk = () => require('../../buffer').Buffer.from(bytes);
    if (this.#isCaptured[name] || this.#streams[name]) this.#stream(name).push(chunk());
    if (this.#isCaptured[name]) return;
    if (streams[fd]) streams[fd].write(chunk());
    else realm.write(fd, bytes);
  }

  /** @param {StreamName} name */
  #stream(name) {
    if (this.#streams[name] === undefined) {
      this.#streams[name] = new (require('../../stream').Readable)({ read() {} });
      if (this.#handle === undefined) this.#streams[name].push(null);
    }
    return this.#streams[name];
  }

  /** @type {(code: number, isOutOfMemory: boolean) => void} */
  #onExit(code, isOutOfMemory) {
    const handle = /** @type {number} */ (this.#handle);
    // `exit` is emitted even if an earlier event throws, as an `error` with no listener does.
    const steps = [() => flush(this.#port), () => native.flush(handle, this.#onReport)];
    for (const step of steps) {
      for (let isDone = false; !isDone;) {
        try {
          step();
          isDone = true;
        } catch (thrown) {
          realm.reportUncaught(thrown, false);
        }
      }
    }
    native.release(handle);
    this.#handle = undefined;
    this.removeAllListeners('message');
    this.#port.close();
    for (const stream of Object.values(this.#streams)) stream.push(null);
    if (isOutOfMemory) {
      const message = 'Worker terminated due to reaching memory limit: JS heap out of memory';
      this.emit('error', require('../../../shared/errors').nodeError(Error, 'ERR_WORKER_OUT_OF_MEMORY', message));
    }
    this.emit('exit', code);
    this.removeAllListeners();
  }

  /** @param {...unknown} args The value, and what to transfer. */
  postMessage(...args) {
    if (this.#handle !== undefined) this.#port.postMessage(...args);
  }

  /** @returns {Promise<number | void>} */
  terminate() {
    if (this.#handle === undefined) return Promise.resolve();
    this.ref();
    native.terminate(this.#handle);
    return new Promise((resolve) => this.once('exit', resolve));
  }

  async [Symbol.asyncDispose]() {
    await this.terminate();
  }

  ref() {
    if (this.#handle === undefined) return;
    native.setRef(this.#handle, true);
    this.#port.ref();
  }

  unref() {
    if (this.#handle === undefined) return;
    native.setRef(this.#handle, false);
    this.#port.unref();
  }

  get threadId() {
    return this.#handle === undefined ? -1 : this.#threadId;
  }

  get threadName() {
    return this.#handle === undefined ? null : this.#name;
  }

  get stdin() {
    return null;
  }

  get stdout() {
    return this.#stream('stdout');
  }

  get stderr() {
    return this.#stream('stderr');
  }

  get resourceLimits() {
    return this.#handle === undefined ? {} : { ...this.#resourceLimits };
  }

  get performance() {
    const performance = {};
    declareMissing(performance, 'worker.performance', 'eventLoopUtilization');
    return performance;
  }
}

declareMissing(Worker.prototype, 'worker', `
  cpuUsage getHeapSnapshot getHeapStatistics startCpuProfile startHeapProfile
`);

module.exports = { Worker };
