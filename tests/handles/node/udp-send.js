// Send callbacks, one of them for a datagram that is too long, and the messages.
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

const socket = bind().on('close', () => mark('close'));
socket.on('listening', () => {
  const { port } = socket.address();
  socket.send('a', port, '127.0.0.1', sent('a'));
  socket.send(Buffer.alloc(65508), port, '127.0.0.1', sent('long'));
  socket.send('b', port, '127.0.0.1', (error) => {
    sent('b')(error);
    block(20);
  });
  mark('listening');
});
socket.on('message', (bytes) => {
  if (`${bytes}` === 'b') socket.close();
  mark(`message ${bytes}`);
});

// == outcome (exit 0)
// listening
// listening: tick
// a sent
// long EMSGSIZE
// b sent
// a sent: tick
// long EMSGSIZE: tick
// b sent: tick
// listening: job
// a sent: job
// long EMSGSIZE: job
// b sent: job
// message a
// message a: tick
// message a: job
// message b
// close
// message b: tick
// close: tick
// message b: job
// close: job
// listening: immediate
// a sent: immediate
// long EMSGSIZE: immediate
// b sent: immediate
// message a: immediate
// message b: immediate
// close: immediate
