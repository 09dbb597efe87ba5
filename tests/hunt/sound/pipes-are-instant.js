// What a child wrote before it ended, or a Unix socket was sent, is there in the next polls.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const net = require('node:net');
const { setImmediate: nextPoll } = require('node:timers/promises');

async function printAfterAFewPolls(stream, start) {
  let text = '';
  stream.on('data', (chunk) => (text += chunk));
  await start();
  for (let polls = 0; polls < 5; polls++) await nextPoll();
  console.log(text);
}

(async () => {
  const child = spawn('printf', ['written']);
  await printAfterAFewPolls(child.stdout, () => once(child, 'exit'));
  const server = net.createServer((socket) => socket.end('sent')).listen(`\0instant-${process.pid}`);
  await printAfterAFewPolls(net.connect(server.address()), () => {});
  server.close();
})();
