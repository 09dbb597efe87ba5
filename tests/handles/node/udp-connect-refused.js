// A connected send to a port that takes nothing from it.
const { log } = console;
function mark(name) {
  log(name);
  setImmediate(log, `${name}: immediate`);
  queueMicrotask(() => log(`${name}: job`));
  process.nextTick(log, `${name}: tick`);
}
const bind = (port = 0) => require('dgram').createSocket('udp4').bind(port, '127.0.0.1');
const sent = (name) => (error) => mark(`${name} ${error?.code ?? 'sent'}`);
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

const deaf = bind().on('listening', () => {
  const { port } = deaf.address();
  deaf.connect(port, '127.0.0.1');
  const socket = bind().on('listening', () => mark('listening'));
  socket.connect(port, '127.0.0.1');
  socket.on('close', () => mark('close')).on('connect', () => {
    socket.send('a', sent('a'));
    mark('connect');
    block(20);
  });
  socket.on('error', (error) => {
    mark(`error ${error.code}`);
    socket.close();
    deaf.close();
  });
});

// == outcome (exit 0)
// listening
// listening: tick
// connect
// a sent
// connect: tick
// a sent: tick
// listening: job
// connect: job
// a sent: job
// error ECONNREFUSED
// error ECONNREFUSED: tick
// close
// close: tick
// error ECONNREFUSED: job
// close: job
// listening: immediate
// connect: immediate
// a sent: immediate
// error ECONNREFUSED: immediate
// close: immediate
