// Binding and closing, and a second socket on the same port.
const { log } = console;
function mark(name) {
  log(name);
  setImmediate(log, `${name}: immediate`);
  queueMicrotask(() => log(`${name}: job`));
  process.nextTick(log, `${name}: tick`);
}
const bind = (port = 0) => require('dgram').createSocket('udp4').bind(port, '127.0.0.1');
const sent = (name) => (error) => mark(`${name} ${error?.code ?? 'sent'}`);

const socket = bind().on('close', () => mark('close'));
socket.on('listening', () => {
  const second = bind(socket.address().port).on('close', () => mark('second close'));
  second.on('error', (error) => {
    second.close();
    socket.close();
    mark(`error ${error.code}`);
  });
  mark('listening');
});
mark('main');

// == outcome (exit 0)
// main
// listening
// main: tick
// error EADDRINUSE
// listening: tick
// second close
// close
// error EADDRINUSE: tick
// second close: tick
// close: tick
// main: job
// listening: job
// error EADDRINUSE: job
// second close: job
// close: job
// main: immediate
// listening: immediate
// error EADDRINUSE: immediate
// second close: immediate
// close: immediate
