// An echo daemon with backpressure, half-close and a graceful shutdown.
//
//     phaseloop run examples/js/echo-server.js 127.0.0.1:7000
//
// On SIGTERM or SIGINT it stops accepting, and exits when its clients have gone or five seconds
// have passed.

const net = require('node:net');

const GRACE_MS = 5000;

const address = process.argv[2] ?? '127.0.0.1:7000';
const colon = address.lastIndexOf(':');
const host = address.slice(0, Math.max(colon, 0)).replace(/^\[|\]$/g, '');
const port = address.slice(colon + 1);

// Half open, so that a client that has finished sending still gets the rest of its echo.
const server = net.createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
  // A client that vanishes has already cost it its socket; there is nothing more to do.
  socket.on('error', () => {});
  // `pipe` stops reading while the client does not, and passes its end on.
  socket.pipe(socket);
});

server.on('error', (error) => {
  console.error(`cannot listen on ${address}: ${error.message}`);
  process.exitCode = 1;
});

server.listen({ host, port }, () => {
  const bound = /** @type {net.AddressInfo} */ (server.address());
  console.log(`listening on ${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`);
});

for (const signal of ['SIGTERM', 'SIGINT']) {
  process.on(signal, () => {
    server.close();
    setTimeout(() => process.exit(), GRACE_MS).unref();
  });
}
