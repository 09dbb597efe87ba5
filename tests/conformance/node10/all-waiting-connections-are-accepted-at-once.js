const net = require('net');

let accepted = 0;
const server = net.createServer((socket) => {
  console.log('connection');
  setImmediate(() => console.log('immediate'));
  socket.end();
  if (++accepted === 3) server.close();
}).listen(0, '127.0.0.1', () => {
  for (let count = 0; count < 3; count++) net.connect(server.address().port, '127.0.0.1').resume();
});

// == outcome (exit 0)
// connection
// connection
// connection
// immediate
// immediate
// immediate
