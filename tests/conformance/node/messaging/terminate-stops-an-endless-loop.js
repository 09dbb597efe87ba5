// terminate stops a worker that never yields, and neither its finally blocks nor its exit listeners run.
const { Worker } = require('node:worker_threads');
const worker = new Worker(`
  const { parentPort } = require('node:worker_threads');
  process.on('exit', () => parentPort.postMessage('exit listener'));
  parentPort.postMessage('spinning');
  try { for (;;); } finally { parentPort.postMessage('finally'); }
`, { eval: true });
worker.on('message', async (text) => {
  console.log(text);
  console.log(await worker.terminate(), worker.threadId, await worker.terminate());
});

// == outcome (exit 0)
// spinning
// 1 -1 undefined
