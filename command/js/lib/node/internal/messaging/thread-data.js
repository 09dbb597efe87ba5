// What this thread was started with. worker-host.js fills it in for a worker.

module.exports = {
  /** @type {any} */
  parentPort: null,
  /** @type {unknown} */
  workerData: null,
  name: '',
  resourceLimits: {},
  /** @type {Map<unknown, unknown>} Each new worker gets a clone. */
  environmentData: new Map(),
};
