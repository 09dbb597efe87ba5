// A client is connected by the time its server accepts, so it learns of that within a few polls.
const net = require('node:net');
const { setImmediate: nextPoll } = require('node:timers/promises');

let client;
const server = net.createServer(async (socket) => {
  for (let polls = 0; polls < 3; polls++) await nextPoll();
  console.log('still connecting:', client.connecting);
  socket.end();
  server.close();
});
server.listen(0, '127.0.0.1', () => (client = net.connect(server.address().port, '127.0.0.1').resume()));
