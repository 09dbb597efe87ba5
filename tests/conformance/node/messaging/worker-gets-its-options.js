// A worker gets its data, arguments and environment, shares memory, prints, and can start a worker itself.
const { Worker, threadId, workerData, getEnvironmentData, setEnvironmentData } = require('node:worker_threads');
if (threadId === 0) {
  const [counter, bytes] = [new Int32Array(new SharedArrayBuffer(4)), new Uint8Array([7])];
  setEnvironmentData('key', 'inherited');
  const options = { workerData: { counter, bytes }, transferList: [bytes.buffer], argv: [1], env: { ONLY: 2 } };
  const worker = new Worker(__filename, options);
  console.log('parent', bytes.length, worker.threadId);
  Atomics.wait(counter, 0, 0, 20000);
  worker.on('exit', (code) => console.log('exit', code, counter[0]));
} else if (threadId === 1) {
  const { counter, bytes } = workerData;
  console.log('worker', bytes[0], process.argv.slice(2), process.env.ONLY, process.env.PATH);
  new Worker(__filename, { workerData: { counter } }).on('message', () => {}).on('exit', (code) => {
    process.exitCode = code + 1;
  });
} else {
  Atomics.add(workerData.counter, 0, getEnvironmentData('key').length);
  Atomics.notify(workerData.counter, 0);
  process.exitCode = 3;
}

// == outcome (exit 0)
// parent 0 1
// worker 7 [ '1' ] 2 undefined
// exit 4 9
