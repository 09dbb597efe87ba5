// The buffer function is called at the start and after each read, and an answer that is no buffer keeps the last.
const net = require('node:net');

const server = net.createServer((peer) => peer.end('abc')).listen(0, '127.0.0.1', () => {
  const offers = [Buffer.alloc(1), null, Buffer.alloc(1)];
  let asked = 0;
  const onread = {
    buffer: () => offers[asked++],
    callback: (length, buffer) => console.log(`${buffer}`, 'in', offers.indexOf(buffer), 'asked', asked),
  };
  net.connect({ port: server.address().port, host: '127.0.0.1', onread }).on('end', () => {
    console.log('asked', asked);
    server.close();
  });
});

// == outcome (exit 0)
// a in 0 asked 1
// b in 0 asked 2
// c in 2 asked 3
// asked 4
