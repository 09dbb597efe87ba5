// Bad options throw, while a bad lookup answer or local address becomes the socket's error before any attempt.
const net = require('node:net');

const host = '127.0.0.1';
const server = net.createServer();
const attempt = (action) => {
  try { action(); } catch (error) { console.log(error.code, error.message); }
};
attempt(() => new net.Socket({ fd: -1 }));
attempt(() => net.createServer({ blockList: {} }));
attempt(() => net.createServer().listen(0, 'local\0host'));
attempt(() => server.listen(-1, () => console.log('the callback of a listen that threw stays')));

server.listen(0, host, async () => {
  const { port } = server.address();
  attempt(() => net.connect(port, 'local\0host'));
  const answering = (...answer) => (name, { family, all }, found) => {
    console.log('lookup', family, all);
    process.nextTick(found, ...answer);
  };
  for (const options of [
    { lookup: answering(new Error('no such host')) },
    { lookup: answering(null, [host], 4), family: 'IPv4' },
    { host, localAddress: '::1' },
  ]) {
    await new Promise((resolve) => net.connect({ port, host: 'name.test', ...options })
      .on('connectionAttempt', () => console.log('attempt'))
      .on('error', (error) => console.log(error.code, error.message))
      .on('close', resolve));
  }
  server.close();
});

// == outcome (exit 0)
// ERR_OUT_OF_RANGE The value of "fd" is out of range. It must be >= 0 && <= 2147483647. Received -1
// ERR_INVALID_ARG_TYPE The "options.blockList" property must be an net.BlockList. Received an instance of Object
// ERR_INVALID_ARG_VALUE The argument 'hostname' must be a string without null bytes. Received 'local\x00host'
// ERR_SOCKET_BAD_PORT options.port should be >= 0 and < 65536. Received type number (-1).
// the callback of a listen that threw stays
// ERR_INVALID_ARG_VALUE The property 'options.host' must be a string without null bytes. Received 'local\x00host'
// lookup undefined true
// undefined no such host
// lookup 4 undefined
// ERR_INVALID_IP_ADDRESS Invalid IP address: [ '127.0.0.1' ]
// EINVAL bind EINVAL ::1
