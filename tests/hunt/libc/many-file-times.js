// Setting a great many file times leaves room to note the command's own ports, so the wait is skipped.
const fs = require('node:fs');
const net = require('node:net');

const folder = fs.mkdtempSync(`${require('node:os').tmpdir()}/table-`);
for (let n = 0; n < 300_000; n++) fs.utimesSync(folder, 2 * n, 2 * n + 1);
fs.rmdirSync(folder);
const server = net.createServer((socket) => setTimeout(() => socket.end(), 1_800_000)).listen(0, '127.0.0.1', () => {
  net.connect(server.address().port, '127.0.0.1').resume().on('end', () => server.close(() => console.log('done')));
});
