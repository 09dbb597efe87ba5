// Sends wait for the bind, and run between the listeners added before and after them.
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

const receiver = bind().on('listening', () => {
  const { port } = receiver.address();
  const sender = bind().on('listening', () => mark('first listener'));
  sender.send('a', port, '127.0.0.1', sent('a'));
  sender.on('listening', () => mark('second listener'));
  sender.send('b', port, '127.0.0.1', (error) => {
    sent('b')(error);
    block(20);
  });
  sender.on('close', () => mark('sender close'));
  receiver.on('message', (bytes) => {
    log(`message ${bytes}`);
    if (`${bytes}` === 'b') [sender, receiver].forEach((socket) => socket.close());
  });
});

// == outcome (exit 0)
// first listener
// second listener
// first listener: tick
// second listener: tick
// a sent
// b sent
// a sent: tick
// b sent: tick
// first listener: job
// second listener: job
// a sent: job
// b sent: job
// message a
// message b
// sender close
// sender close: tick
// sender close: job
// first listener: immediate
// second listener: immediate
// a sent: immediate
// b sent: immediate
// sender close: immediate
