// A full server drops connections, a taken port is an 'error' with Node's fields, and bad arguments throw.
const net = require('node:net');
const attempt = (action) => { try { action(); } catch (error) { console.log(error.code, error.message); } };
attempt(() => net.createServer().listen(65536));
attempt(() => net.createServer().listen({}));
attempt(() => net.connect({}));
attempt(() => new net.Socket().setTimeout(-1));
console.log(['1.2.3.4', '01.2.3.4', '::', '1::2::3', '::ffff:1.2.3.4', 'fe80::1%lo', '1:2:3:4:5:6:7::', ':1', ''].map(net.isIP).join());
const server = net.createServer().listen(0, '127.0.0.1', () => {
  const { port } = server.address();
  attempt(() => net.connect({ port, host: '127.0.0.1', localAddress: 'x' }));
  server.maxConnections = 0;
  net.createServer().listen(port, '127.0.0.1').on('error', (error) => {
    console.log(error.message.replace(port, 'PORT'), Object.keys(error));
    net.connect(port, '127.0.0.1').on('close', () => server.close().close((error) => console.log(error.code)));
  });
});
server.on('drop', (peer) => console.log('drop', peer.remoteAddress, Object.keys(peer).length));

// == outcome (exit 0)
// ERR_SOCKET_BAD_PORT options.port should be >= 0 and < 65536. Received type number (65536).
// ERR_INVALID_ARG_VALUE The argument 'options' must have the property "port" or "path". Received {}
// ERR_MISSING_ARGS The "options" or "port" or "path" argument must be specified
// ERR_OUT_OF_RANGE The value of "msecs" is out of range. It must be a non-negative finite number. Received -1
// 4,0,6,0,6,6,6,0,0
// ERR_INVALID_IP_ADDRESS Invalid IP address: x
// listen EADDRINUSE: address already in use 127.0.0.1:PORT [ 'code', 'errno', 'syscall', 'address', 'port' ]
// drop 127.0.0.1 6
// ERR_SERVER_NOT_RUNNING
