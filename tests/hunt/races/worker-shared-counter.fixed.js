// A worker and the main thread add to a shared counter without atomics, around an await.
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker, isMainThread, parentPort, workerData } = require('node:worker_threads');
const fsp = require('node:fs/promises');
async function add(counter) { await fsp.stat(__filename); Atomics.add(counter, 0, 1); }
if (isMainThread) {
  const counter = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(__filename, { workerData: counter });
  let own;
  worker.once('message', () => (own = sleep(30).then(() => add(counter))));
  worker.on('exit', () => own.then(() => done(counter[0] === 2)));
} else { parentPort.postMessage('up'); add(workerData); }

function done(ok) {
  console.log(ok ? 'ok' : 'race');
  process.exitCode = ok ? 0 : 1;
}
