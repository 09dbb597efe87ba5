// The main thread assumes that it has dealt with one message before it gets the next.
const { Worker, isMainThread, parentPort } = require('node:worker_threads');

if (isMainThread) {
  let hasFailed = false;
  new Worker(__filename).on('message', (message) => {
    if (message === 'failed') hasFailed = true;
    else setImmediate(() => {
      console.log(hasFailed ? 'race: the worker had failed' : 'ok: replied in time');
      process.exitCode = hasFailed ? 1 : 0;
    });
  });
} else {
  parentPort.postMessage('ready');
  setTimeout(() => parentPort.postMessage('failed'), 20);
}
