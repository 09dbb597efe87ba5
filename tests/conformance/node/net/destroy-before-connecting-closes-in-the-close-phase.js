// A socket destroyed before its connect is made still closes in the close phase, and refuses its early writes then.
const net = require('node:net');
const server = net.createServer().listen(0, '127.0.0.1', () => {
  const socket = net.connect(server.address().port, '127.0.0.1');
  socket.write('é', (error) => console.log('write', error.code));
  console.log(socket.readyState, socket.pending, socket.bytesWritten, socket.bufferSize);
  socket.on('close', (hadError) => { console.log('close', hadError); server.close(); }).destroy();
  setImmediate(() => console.log('immediate'));
  new net.Socket().on('close', (hadError) => console.log('never connected', hadError)).destroy();
});

// == outcome (exit 0)
// opening true 2 1
// never connected undefined
// immediate
// write ERR_SOCKET_CLOSED_BEFORE_CONNECTION
// close false
