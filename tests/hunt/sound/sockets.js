// TCP, Unix and UDP sockets, a refused connection, and fetch.
const dgram = require('node:dgram');
const { once } = require('node:events');
const http = require('node:http');
const net = require('node:net');
const { text } = require('node:stream/consumers');

async function main() {
  for (const address of [{ port: 0, host: '127.0.0.1' }, { path: `\0sockets-${process.pid}` }]) {
    const server = net.createServer((socket) => socket.write('in ', () => setTimeout(() => socket.end('order'), 10)));
    await once(server.listen(address), 'listening');
    const target = address.path ? address : { ...address, port: server.address().port };
    console.log(await text(net.connect(target)));
    await once(server.close(), 'close');
    console.log((await once(net.connect(target), 'error'))[0].code);
  }
  const udp = dgram.createSocket('udp4').bind(0, '127.0.0.1');
  await once(udp, 'listening');
  udp.send('datagram', udp.address().port, '127.0.0.1');
  console.log(String((await once(udp, 'message'))[0]));
  udp.close();

  const web = http.createServer((_, response) => response.end('fetched')).listen(0, '127.0.0.1');
  await once(web, 'listening');
  console.log(await (await fetch(`http://127.0.0.1:${web.address().port}`)).text());
  web.close();
  web.closeAllConnections();
}
main();
