// A connect that fails at once, with a write waiting.
const { log } = console;
function mark(name) {
  log(name);
  setImmediate(log, `${name}: immediate`);
  queueMicrotask(() => log(`${name}: job`));
  process.nextTick(log, `${name}: tick`);
}
const net = require('net');
function markEvents(name, socket) {
  socket.on('end', () => mark(`${name} end`));
  socket.on('error', (error) => mark(`${name} error ${error.code}`));
  return socket.on('close', (hadError) => mark(`${name} close ${hadError}`));
}

markEvents('client', net.connect('s')).write('a', (error) => log(`write ${error ? 'failed' : 'ok'}`));
mark('main');

// == outcome (exit 0)
// main
// main: tick
// main: job
// client error ENOENT
// client error ENOENT: tick
// client error ENOENT: job
// main: immediate
// client error ENOENT: immediate
// client close true
// write failed
// client close true: tick
// client close true: job
// client close true: immediate
