// Redis keeps real time. Its waits must not look endless, and the script's must not look empty.
const { once } = require('node:events');
const net = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');

const connect = () => net.connect(process.argv[2], '127.0.0.1').setEncoding('utf8');

async function ask(socket, command) {
  socket.write(`${command}\r\n`);
  return (await once(socket, 'data', { signal: AbortSignal.timeout(60_000) }))[0].trim();
}

async function main() {
  let socket = connect();
  console.log(await ask(socket, 'BLPOP empty 0.1'));
  await ask(socket, 'SET key value PX 100');
  await sleep(150);
  console.log(await ask(socket, 'GET key'));

  await ask(socket, 'SET key value PX 100');
  await once(socket.end(), 'close');
  await sleep(150);
  socket = connect();
  console.log(await ask(socket, 'GET key'));
  await once(socket.end(), 'close');
  await sleep(1_800_000);
  console.log('skipped');
}
main();
