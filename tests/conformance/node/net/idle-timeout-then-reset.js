// 'timeout' closes nothing; a reset reaches the peer as ECONNRESET and cuts off a write that had to wait.
const net = require('node:net');
const seen = [];
const server = net.createServer({ pauseOnConnect: true }, (peer) => {
  peer.setTimeout(5, () => {
    console.log('timeout', peer.readyState, peer.bytesRead);
    peer.write(Buffer.alloc(64 << 20), (error) => seen.push(`write ${error?.code}`));
    peer.resetAndDestroy().on('close', (hadError) => seen.push(`close ${hadError}`));
    server.close();
  });
}).listen(0, '127.0.0.1', () => {
  const client = net.connect(server.address().port, '127.0.0.1').pause();
  const write = () => client.write('x', (error) => console.log('client', error.code, error.syscall));
  server.on('close', () => setTimeout(write, 20));
  client.on('error', () => {});
});
process.on('exit', () => console.log(seen));

// == outcome (exit 0)
// timeout open 0
// client ECONNRESET write
// [ 'write ECANCELED', 'close false' ]
