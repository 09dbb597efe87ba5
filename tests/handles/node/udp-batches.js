// One iteration reads 32 datagrams at most.
const { log } = console;
function mark(name) {
  log(name);
  setImmediate(log, `${name}: immediate`);
  queueMicrotask(() => log(`${name}: job`));
  process.nextTick(log, `${name}: tick`);
}
const bind = (port = 0) => require('dgram').createSocket('udp4').bind(port, '127.0.0.1');
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

const socket = bind().on('listening', () => {
  for (let n = 1; n <= 70; n++) socket.send(`${n}`, socket.address().port, '127.0.0.1');
  queueMicrotask(() => block(20));
});
socket.on('message', (bytes) => {
  if (['1', '32', '33', '64', '65', '70'].includes(`${bytes}`)) mark(`message ${bytes}`);
  if (`${bytes}` === '70') socket.close();
});

// == outcome (exit 0)
// message 1
// message 1: tick
// message 1: job
// message 32
// message 32: tick
// message 32: job
// message 1: immediate
// message 32: immediate
// message 33
// message 33: tick
// message 33: job
// message 64
// message 64: tick
// message 64: job
// message 33: immediate
// message 64: immediate
// message 65
// message 65: tick
// message 65: job
// message 70
// message 70: tick
// message 70: job
// message 65: immediate
// message 70: immediate
