// noDelay and keepAlive are set on connecting, in whole seconds, and later only when they change.
const net = require('node:net');

const server = net.createServer((peer) => peer.resume()).listen(0, '127.0.0.1', () => {
  const options = { ...server.address(), host: '127.0.0.1', noDelay: 1, keepAlive: 1, keepAliveInitialDelay: 4500 };
  const socket = net.connect(options, () => {
    console.log('connect');
    socket.setNoDelay().setKeepAlive(true, 4000).setKeepAlive({ enable: true, initialDelay: 2000 });
    socket.setNoDelay(0).setNoDelay(false).end();
  }).on('close', () => server.close());
  socket._handle.setNoDelay = (noDelay) => console.log('noDelay', noDelay);
  socket._handle.setKeepAlive = (enable, seconds) => console.log('keepAlive', enable, seconds);
});

// == outcome (exit 0)
// noDelay true
// keepAlive true 4
// connect
// keepAlive true 2
// noDelay false
