// Fixed: the worker stores its result before it says "done".
const { Worker, isMainThread, parentPort, workerData } = require('node:worker_threads');

if (isMainThread) {
  const result = new Int32Array(new SharedArrayBuffer(4));
  new Worker(__filename, { workerData: result }).once('message', () => {
    process.exitCode = Atomics.load(result, 0) === 42 ? 0 : 1;
  });
} else {
  Atomics.store(workerData, 0, 42);
  parentPort.postMessage('done');
}
