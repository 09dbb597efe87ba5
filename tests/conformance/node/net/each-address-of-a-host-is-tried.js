// Every address that `lookup` gives is tried in turn, and if all fail their errors come as one.
const net = require('node:net');
const lookup = (host, options, done) => done(null, ['127.0.0.2', '127.0.0.1'].map((address) => ({ address, family: 4 })));
const server = net.createServer((peer) => peer.end()).listen(0, '127.0.0.1', async () => {
  const { port } = server.address();
  // Holding the other address for a moment proves that nobody else listens there.
  await new Promise((resolve) => { const other = net.createServer().listen(port, '127.0.0.2', () => other.close(resolve)); });
  const socket = net.connect({ host: 'example', port, lookup }).resume();
  socket.on('connectionAttemptFailed', (address) => console.log('failed', address));
  socket.once('connect', () => console.log('connect', socket.remoteAddress, socket.autoSelectFamilyAttemptedAddresses.length));
  socket.once('close', () => server.close(() => {
    net.connect({ host: 'example', port, lookup }).on('error', (error) => {
      console.log(error.name, error.code, error.errors.map(({ address }) => address));
    });
  }));
});

// == outcome (exit 0)
// failed 127.0.0.2
// connect 127.0.0.1 2
// AggregateError ECONNREFUSED [ '127.0.0.2', '127.0.0.1' ]
