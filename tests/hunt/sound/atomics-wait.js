// A wait that times out, one that a worker ends, and one that does not block.
const { Worker, isMainThread, workerData } = require('node:worker_threads');

if (isMainThread) {
  const cells = new Int32Array(new SharedArrayBuffer(12));
  const start = Date.now();
  console.log(Atomics.wait(cells, 0, 0, 40), Date.now() - start >= 39);
  const worker = new Worker(__filename, { workerData: cells });
  worker.on('online', async () => {
    console.log(Atomics.wait(cells, 1, 0, 60_000) !== 'timed-out');
    const alive = setInterval(() => {}, 1000);
    console.log(await Atomics.waitAsync(cells, 2, 0, 30).value);
    clearInterval(alive);
  });
} else {
  setTimeout(() => {
    Atomics.store(workerData, 1, 1);
    Atomics.notify(workerData, 1);
  }, 30);
}
