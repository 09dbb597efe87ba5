// A socket that reconnects from its 'end' listener emits no second 'end' for the old connection.
const net = require('node:net');

const server = net.createServer((peer) => peer.resume()).once('connection', (peer) => peer.end());
server.listen(0, '127.0.0.1', () => {
  const { port } = server.address();
  const socket = new net.Socket({ allowHalfOpen: true });
  console.log('own listeners', socket.listenerCount('end'));
  socket.on('connect', () => console.log('connect')).on('end', () => console.log('end'));
  socket.connect(port, '127.0.0.1').resume().once('end', () => {
    socket.destroy().connect(port, '127.0.0.1', () => {
      socket.destroy();
      server.close();
    });
  });
});

// == outcome (exit 0)
// own listeners 1
// connect
// end
// connect
