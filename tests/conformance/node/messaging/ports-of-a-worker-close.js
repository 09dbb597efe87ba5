// Ports that go to a worker: what the constructor refuses, and who hears when either side ends.
const { MessageChannel, Worker, markAsUncloneable } = require('node:worker_threads');
const { once } = require('node:events');

const start = (code, options) =>
  new Worker(`const { parentPort, workerData } = require('node:worker_threads'); ${code}`, { eval: true, ...options });

(async () => {
  const { port1: open } = new MessageChannel();
  const { port1: closed } = new MessageChannel();
  closed.close();
  const marked = {};
  markAsUncloneable(marked);
  for (const options of [
    { workerData: open }, { transferList: [open, open] }, { transferList: [closed] }, { transferList: [{}] },
    { workerData: marked },
  ]) {
    try {
      start('', options);
    } catch (error) {
      console.log(error.name, error.message);
    }
  }

  for (const code of ['', 'workerData.close()', 'process.exit(3)', 'throw 1', 'workerData.on("message", () => {})']) {
    const { port1, port2 } = new MessageChannel();
    const worker = start(`workerData.postMessage('hello'); ${code}`, { workerData: port2, transferList: [port2] });
    const heard = [];
    port1.on('message', (data) => (heard.push(data), code.includes('.on(') && worker.terminate()));
    const exit = new Promise((resolve) => worker.on('error', () => {}).on('exit', resolve));
    await Promise.all([once(port1, 'close'), exit]);
    console.log(code, heard, port1.postMessage(1), worker.postMessage(Symbol('ignored')));
  }

  const { port1, port2 } = new MessageChannel();
  const worker = start(`
    workerData.on('message', (data) => parentPort.postMessage(data)).on('close', () => {
      parentPort.postMessage('closed');
      parentPort.close(() => (process.exitCode = 7));
      parentPort.postMessage('lost');
    });
  `, { workerData: port2, transferList: [port2] });
  port1.postMessage('last');
  port1.close();
  worker.on('message', console.log).on('exit', console.log);
})();

// == outcome (exit 0)
// DataCloneError Object that needs transfer was found in message but not listed in transferList
// DataCloneError Transfer list contains duplicate MessagePort
// DataCloneError MessagePort in transfer list is already detached
// DataCloneError Found invalid value in transferList.
// DataCloneError Cannot clone object of unsupported type.
//  [ 'hello' ] undefined undefined
// workerData.close() [ 'hello' ] undefined undefined
// process.exit(3) [ 'hello' ] undefined undefined
// throw 1 [ 'hello' ] undefined undefined
// workerData.on("message", () => {}) [ 'hello' ] undefined undefined
// last
// closed
// 7
