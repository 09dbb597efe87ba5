// A retry waits 1000 ms, and the server checks by the date that a full 1000 ms went by.
const http = require('node:http');

let first;
const server = http.createServer((request, response) => {
  if (first === undefined) {
    first = Date.now();
    response.writeHead(429).end();
    return;
  }
  const waited = Date.now() - first;
  console.log(waited >= 1000 ? 'ok: waited' : `race: only ${waited} ms`);
  process.exitCode = waited >= 1000 ? 0 : 1;
  response.end();
  server.close();
});
const ask = () => http.get({ host: '127.0.0.1', port: server.address().port }, (response) => {
  if (response.statusCode === 429) setTimeout(ask, 1000);
  response.resume();
});
server.listen(0, '127.0.0.1', ask);
