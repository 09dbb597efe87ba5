// A write to a peer that has just closed.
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

const server = net.createServer((socket) => {
  markEvents('socket', socket);
  setImmediate(() => {
    socket.destroy();
    client.write('a', (error) => mark(`write ${error.code}`));
    server.close();
  });
});
server.listen('s');
const client = markEvents('client', net.connect('s'));

// == outcome (exit 0)
// write EPIPE
// write EPIPE: tick
// client error EPIPE
// client error EPIPE: tick
// write EPIPE: job
// client error EPIPE: job
// client close true
// client close true: tick
// client close true: job
// socket close false
// socket close false: tick
// socket close false: job
// write EPIPE: immediate
// client error EPIPE: immediate
// client close true: immediate
// socket close false: immediate
