// An idle timeout is a timer among the others, leaves the socket open, and is set again by a write.
const { log } = console;
function mark(name) {
  log(name);
  setImmediate(log, `${name}: immediate`);
  queueMicrotask(() => log(`${name}: job`));
  process.nextTick(log, `${name}: tick`);
}
const net = require('net');
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

const server = net.createServer((socket) => {
  server.close();
  let count = 0;
  setTimeout(mark, 5, 'timer before');
  socket.setTimeout(5).on('timeout', () => {
    mark(`timeout ${++count}`);
    if (count === 1) setImmediate(() => socket.write('a'));
    else socket.destroy();
  });
  setTimeout(mark, 5, 'timer after');
  socket.on('close', () => mark('close'));
  mark('connection');
  block(10);
});
server.listen('s');
net.connect('s').resume();

// == outcome (exit 0)
// connection
// connection: tick
// connection: job
// connection: immediate
// timer before
// timer before: tick
// timer before: job
// timeout 1
// timeout 1: tick
// timeout 1: job
// timer after
// timer after: tick
// timer after: job
// timer before: immediate
// timeout 1: immediate
// timer after: immediate
// timeout 2
// timeout 2: tick
// timeout 2: job
// timeout 2: immediate
// close
// close: tick
// close: job
// close: immediate
