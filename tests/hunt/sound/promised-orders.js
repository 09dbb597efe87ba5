// Orders that Node guarantees, and that no delay may therefore change.
const fs = require('node:fs');

function timersOfOneLength(next) {
  for (const name of 'abc') setTimeout(() => console.log(name), 5);
  setTimeout(next, 5);
}

function immediateAfterIo(next) {
  fs.stat(__filename, () => {
    setTimeout(() => (console.log('timeout'), next()), 0);
    setImmediate(() => console.log('immediate'));
    process.nextTick(() => console.log('tick'));
  });
}

function shorterTimerSetFirst(next) {
  setTimeout(() => console.log('shorter'), 10);
  setTimeout(() => (console.log('longer'), next()), 20);
}

function messagesOfOnePort() {
  const { port1, port2 } = new MessageChannel();
  port2.on('message', (number) => (console.log(number), number === 3 && port2.close()));
  [1, 2, 3].forEach((number) => port1.postMessage(number));
}

timersOfOneLength(() => immediateAfterIo(() => shorterTimerSetFirst(messagesOfOnePort)));
