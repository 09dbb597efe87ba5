// A worker says "done" just before it stores its result; the main thread reads the result as soon as it hears "done".
const { Worker, isMainThread, parentPort, workerData } = require('node:worker_threads');

if (isMainThread) {
  const result = new Int32Array(new SharedArrayBuffer(4));
  new Worker(__filename, { workerData: result }).once('message', () => {
    const isStored = Atomics.load(result, 0) === 42;
    console.log(isStored ? 'ok: the result is there' : 'race: no result yet');
    process.exitCode = isStored ? 0 : 1;
  });
} else {
  parentPort.postMessage('done');
  Atomics.store(workerData, 0, 42);
}
