// A request and its answer, from the connect to the last close.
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
  mark('connection');
  markEvents('socket', socket).on('data', (bytes) => {
    mark(`socket data ${bytes}`);
    socket.write('pong', () => mark('socket wrote'));
  });
  server.close();
});
server.listen('s').on('close', () => mark('server close'));
const client = markEvents('client', net.connect('s'));
client.on('connect', () => mark('connect')).on('finish', () => mark('client finish'));
client.write('ping', () => mark('client wrote'));
client.on('data', (bytes) => {
  mark(`client data ${bytes}`);
  client.end();
});
mark('main');

// == outcome (exit 0)
// main
// main: tick
// main: job
// connection
// connection: tick
// connection: job
// connect
// client wrote
// connect: tick
// client wrote: tick
// connect: job
// client wrote: job
// main: immediate
// connection: immediate
// connect: immediate
// client wrote: immediate
// socket data ping
// socket data ping: tick
// socket wrote
// socket wrote: tick
// socket data ping: job
// socket wrote: job
// socket data ping: immediate
// socket wrote: immediate
// client data pong
// client data pong: tick
// client data pong: job
// client finish
// client finish: tick
// client finish: job
// client data pong: immediate
// client finish: immediate
// socket end
// socket end: tick
// socket end: job
// server close
// server close: tick
// server close: job
// socket end: immediate
// server close: immediate
// socket close false
// socket close false: tick
// socket close false: job
// client end
// client end: tick
// client end: job
// socket close false: immediate
// client end: immediate
// client close false
// client close false: tick
// client close false: job
// client close false: immediate
