// The server has hung up, and the client counts on its second write failing. Over a network the reset comes later than that.
const net = require('node:net');

let hasFailed = false;
const server = net.createServer((socket) => {
  socket.destroy();
  server.close();
  client.write('a');
  client.write('b');
});
const client = new net.Socket().on('error', () => (hasFailed = true));
client.on('close', () => {
  console.log(hasFailed ? 'ok: the write failed' : 'race: no error');
  process.exitCode = hasFailed ? 0 : 1;
});
server.listen(0, '127.0.0.1', () => client.connect(server.address().port, '127.0.0.1').resume());
