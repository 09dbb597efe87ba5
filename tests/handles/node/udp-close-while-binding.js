// A close before the bind has finished.
const { log } = console;
function mark(name) {
  log(name);
  setImmediate(log, `${name}: immediate`);
  queueMicrotask(() => log(`${name}: job`));
  process.nextTick(log, `${name}: tick`);
}
const bind = (port = 0) => require('dgram').createSocket('udp4').bind(port, '127.0.0.1');
const sent = (name) => (error) => mark(`${name} ${error?.code ?? 'sent'}`);

bind().on('listening', () => mark('listening')).on('close', () => mark('close')).close();
mark('main');

// == outcome (exit 0)
// main
// close
// main: tick
// close: tick
// main: job
// close: job
// main: immediate
// close: immediate
