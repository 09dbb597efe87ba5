// Once the peer's end has ended a socket, a write fails with EPIPE. The closed socket can connect again.
const net = require('node:net');
const server = net.createServer((peer) => peer.end('hi')).listen(0, '127.0.0.1', () => {
  const { port } = server.address();
  const socket = net.connect(port, '127.0.0.1').setEncoding('utf8');
  socket.on('data', console.log).on('error', (error) => console.log('error', error.message));
  socket.once('finish', () => socket.write('late', (error) => console.log('write', error.code)));
  socket.once('close', () => {
    socket.connect(port, '127.0.0.1', () => socket.write('', (error) => console.log('again', error, socket.bytesRead)));
    socket.once('close', () => server.close());
  });
});

// == outcome (exit 0)
// hi
// write EPIPE
// error This socket has been ended by the other party
// again null 0
// hi
