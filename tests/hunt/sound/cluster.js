// A listening socket that passes from one process to another.
const cluster = require('node:cluster');
const net = require('node:net');
const { text } = require('node:stream/consumers');

if (cluster.isPrimary) {
  const worker = cluster.fork().on('listening', async ({ port }) => {
    console.log(await text(net.connect(port, '127.0.0.1')));
    worker.disconnect();
  });
} else {
  const wait = Number(process.env.LONG_WAIT ?? 10);
  net.createServer((socket) => setTimeout(() => socket.end('served'), wait)).listen(0, '127.0.0.1');
}
