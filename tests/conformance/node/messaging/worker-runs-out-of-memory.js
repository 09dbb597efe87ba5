// A worker that fills its heap ends alone. It cannot catch that, and buffers do not count.
const { Worker, resourceLimits } = require('node:worker_threads');

const fillers = {
  objects: 'for (;;) kept.push({ kept })',
  caught: 'for (;;) try { kept.push(new Array(1e4).fill(0.5)) } catch { tell() }',
  finally: 'try { for (;;) kept.push([{}]) } finally { tell() }',
  promise: 'new Promise(() => { for (;;) kept.push([{}]) }).catch(tell)',
  async: '(async () => { for (;;) kept.push(await new Array(1e3).fill(0.5)) })().catch(tell)',
  timers: 'setInterval(() => kept.push(new Array(1e5).fill(0.5)))',
  buffers: 'for (let i = 0; i < 4; i++) kept.push(Buffer.alloc(2e7)); kept.push([{}]); process.removeAllListeners("exit")',
};

console.log(resourceLimits);
(async () => {
  for (const [name, filler] of Object.entries(fillers)) {
    const told = new Int32Array(new SharedArrayBuffer(4));
    const worker = new Worker(`
      const { parentPort, resourceLimits, workerData } = require('node:worker_threads');
      const kept = [];
      const tell = () => Atomics.add(workerData, 0, 1);
      process.on('exit', tell).on('uncaughtException', tell);
      parentPort.postMessage(resourceLimits.maxOldGenerationSizeMb);
      ${filler}
    `, { eval: true, workerData: told, resourceLimits: { maxOldGenerationSizeMb: 16 } });
    console.log(name, worker.resourceLimits.maxOldGenerationSizeMb);
    worker.on('message', console.log).on('error', (error) => console.log(error.code, error.message, worker.threadId));
    console.log(await new Promise((resolve) => worker.on('exit', resolve)), told[0], worker.resourceLimits);
  }
})();

// == outcome (exit 0)
// {}
// objects 16
// 16
// ERR_WORKER_OUT_OF_MEMORY Worker terminated due to reaching memory limit: JS heap out of memory -1
// 1 0 {}
// caught 16
// 16
// ERR_WORKER_OUT_OF_MEMORY Worker terminated due to reaching memory limit: JS heap out of memory -1
// 1 0 {}
// finally 16
// 16
// ERR_WORKER_OUT_OF_MEMORY Worker terminated due to reaching memory limit: JS heap out of memory -1
// 1 0 {}
// promise 16
// 16
// ERR_WORKER_OUT_OF_MEMORY Worker terminated due to reaching memory limit: JS heap out of memory -1
// 1 0 {}
// async 16
// 16
// ERR_WORKER_OUT_OF_MEMORY Worker terminated due to reaching memory limit: JS heap out of memory -1
// 1 0 {}
// timers 16
// 16
// ERR_WORKER_OUT_OF_MEMORY Worker terminated due to reaching memory limit: JS heap out of memory -1
// 1 0 {}
// buffers 16
// 16
// 0 0 {}
