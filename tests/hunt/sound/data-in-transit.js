// The kernel may hold data back while every thread sleeps, and no timeout may fire meanwhile.
const { once } = require('node:events');
const net = require('node:net');

const timeout = setTimeout(() => process.exit(1), 600_000);

async function withClient(host, serve, use) {
  const server = net.createServer(serve).listen(0, host);
  await once(server, 'listening');
  const client = net.connect(server.address().port, '127.0.0.1');
  await once(client, 'connect');
  await use(client);
  server.close();
}

// With Nagle's algorithm, the second write waits for an acknowledgement that the peer delays.
function writeTwiceAndRead(host) {
  const answerLines = (socket) => socket.on('data', (text) => text.includes('\n') && socket.write('ok'));
  return withClient(host, answerLines, async (client) => {
    client.setNoDelay(true).setNoDelay(false);
    for (let round = 0; round < 4; round++) {
      client.write('ping');
      client.write('\n');
      await once(client, 'data');
    }
    client.end();
    console.log('answered');
  });
}

// Where the congestion control is BBR, a reader that is slow at first has the rest sent slowly too.
function readSlowlyAtFirst() {
  return withClient('127.0.0.1', (socket) => socket.end(Buffer.alloc(12 << 20)), async (client) => {
    let length = 0;
    client.on('data', (chunk) => {
      length += chunk.length;
      for (let step = 0, sum = 0; step < 2e5 && length < 6 << 20; step++) sum = (sum * 31 + step) | 0;
    });
    await once(client, 'end');
    console.log('read:', length);
  });
}

(async () => {
  await writeTwiceAndRead('127.0.0.1');
  // With no host, the server's end is an IPv6 socket if the machine has IPv6.
  await writeTwiceAndRead(undefined);
  await readSlowlyAtFirst();
  clearTimeout(timeout);
})();
