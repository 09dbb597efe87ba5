// Workers share the clock, use the pool, and can be ended while they spin.
const { once } = require('node:events');
const fs = require('node:fs');
const { Worker, isMainThread, parentPort, workerData } = require('node:worker_threads');

async function main() {
  const timeout = setTimeout(() => process.exit(1), 60_000);
  const workers = [10, 20].map((wait) => new Worker(__filename, { workerData: wait }));
  console.log((await Promise.all(workers.map((worker) => once(worker, 'message')))).flat());
  const spinner = new Worker('require("worker_threads").parentPort.postMessage(0); for (;;);', { eval: true });
  await once(spinner, 'message');
  console.log('ended with', await spinner.terminate());
  clearTimeout(timeout);
}

if (isMainThread) main();
else setTimeout(() => fs.stat(__filename, () => parentPort.postMessage(workerData)), workerData);
