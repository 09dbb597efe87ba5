// The server resets the connection itself, so the client gets an error whenever that arrives.
const net = require('node:net');

let hasFailed = false;
const server = net.createServer((socket) => {
  socket.once('data', () => socket.resetAndDestroy());
  server.close();
});
const client = new net.Socket().on('error', () => (hasFailed = true));
client.on('close', () => {
  console.log(hasFailed ? 'ok: the connection failed' : 'race: no error');
  process.exitCode = hasFailed ? 0 : 1;
});
server.listen(0, '127.0.0.1', () => client.connect(server.address().port, '127.0.0.1').resume().write('a'));
