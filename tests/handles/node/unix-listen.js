// Listening and closing, and a second server on the same path.
const { log } = console;
function mark(name) {
  log(name);
  setImmediate(log, `${name}: immediate`);
  queueMicrotask(() => log(`${name}: job`));
  process.nextTick(log, `${name}: tick`);
}
const net = require('net');

const server = net.createServer().listen('s');
server.on('listening', () => mark('listening')).on('close', () => mark('close'));
net.createServer().listen('s').on('error', (error) => {
  mark(`error ${error.code}`);
  server.close();
});
mark('main');

// == outcome (exit 0)
// main
// listening
// error EADDRINUSE
// main: tick
// listening: tick
// error EADDRINUSE: tick
// close
// close: tick
// main: job
// listening: job
// error EADDRINUSE: job
// close: job
// main: immediate
// listening: immediate
// error EADDRINUSE: immediate
// close: immediate
