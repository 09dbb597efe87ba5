// A socket destroyed by an earlier callback of the same poll gets no data, and closes once.
const net = require('node:net');

const [accepted, clients] = [[], []];
let [reads, closes, connected] = [0, 0, 0];

function sendOnceAllAreReady() {
  if (accepted.length < 5 || connected < 5) return;
  for (const client of clients) client.write('x');
  server.close(() => console.log('server closed'));
}

const server = net.createServer((socket) => {
  accepted.push(socket);
  socket.on('data', () => {
    reads++;
    for (const each of accepted) each.destroy();
  });
  socket.on('close', () => {
    closes++;
    for (const each of [...accepted, ...clients]) each.destroy();
  });
  sendOnceAllAreReady();
});
server.listen(0, '127.0.0.1', () => {
  while (clients.length < 5) {
    const client = net.connect(server.address().port, '127.0.0.1', () => sendOnceAllAreReady(++connected));
    clients.push(client.on('error', () => {}).on('close', () => closes++));
  }
});
process.on('exit', () => console.log({ reads, closes }));
