// With an uncaughtException handler, a throw from one callback of a socket or server costs no byte.
const net = require('node:net');

const kinds = [
  'listening', 'connection', 'connect', 'write', 'drain', 'data',
  'end', 'finish', 'timeout', 'error', 'close', 'server close',
];
let thrown;
process.on('uncaughtException', (error) => thrown.push(error.message));

function trial(kind) {
  thrown = [];
  let [received, closes, writes] = [0, 0, 0];
  let client;
  const reach = (name) => {
    if (name === kind && thrown.length === 0) throw new Error(name);
  };
  const server = net.createServer((socket) => {
    socket.on('data', (bytes) => {
      received += bytes.length;
      if (received === 100_000) client.setTimeout(1);
      reach('data');
    });
    socket.on('close', () => {
      closes++;
      server.close(() => reach('server close'));
      reach('close');
    });
    reach('connection');
  });
  server.listen(0, '127.0.0.1', () => {
    client = net.connect(server.address().port, '127.0.0.1');
    client.write(Buffer.alloc(100_000), () => {
      writes++;
      reach('write');
    });
    client.on('timeout', () => client.end());
    for (const name of ['connect', 'drain', 'end', 'finish', 'timeout']) client.on(name, () => reach(name));
    // A throw from 'end' keeps a socket from closing by itself.
    client.prependListener('end', () => setImmediate(() => client.destroy()));
    client.on('close', () => closes++).resume();
    new net.Socket().on('error', () => reach('error')).destroy(new Error('unused'));
    reach('listening');
  });
  process.once('beforeExit', () => {
    console.log(kind, { thrown, received, writes, closes });
    if (kinds.length > 0) trial(kinds.shift());
  });
}
trial(kinds.shift());
