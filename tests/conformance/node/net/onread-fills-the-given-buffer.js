// With `onread`, bytes arrive in the script's own buffer, and returning false pauses until `resume`.
const net = require('node:net');
const server = net.createServer((peer) => peer.end('abcdefg')).listen(0, '127.0.0.1', () => {
  const callback = (length, buffer) => {
    console.log(buffer.toString('utf8', 0, length));
    setImmediate(() => socket.resume());
    return false;
  };
  const socket = net.connect({ port: server.address().port, host: '127.0.0.1', onread: { buffer: Buffer.alloc(3), callback } });
  socket.on('close', () => { console.log('close', socket.bytesRead); server.close(); });
});

// == outcome (exit 0)
// abc
// def
// g
// close 7
