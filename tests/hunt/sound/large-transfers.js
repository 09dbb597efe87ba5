// The kernel moves a large body in its own time, and no timeout may fire meanwhile.
const { spawn } = require('node:child_process');
const http = require('node:http');
const { buffer } = require('node:stream/consumers');
const zlib = require('node:zlib');

const body = Buffer.alloc(12 << 20, 'phase');
const timeout = setTimeout(() => process.exit(1), 600_000);
const server = http.createServer((request, response) => request.pipe(response));
server.requestTimeout = server.headersTimeout = 0;

server.listen(0, '127.0.0.1', async () => {
  const request = http.request({ port: server.address().port, host: '127.0.0.1', method: 'POST', agent: false });
  const echo = await buffer(await new Promise((resolve) => request.on('response', resolve).end(body)));
  console.log('echoed:', echo.equals(body));
  server.close();
  const cat = spawn('cat');
  cat.stdin.end(body.subarray(0, 1 << 20));
  const packed = await buffer(cat.stdout.pipe(zlib.createGzip()));
  console.log('piped:', zlib.gunzipSync(packed).length);
  clearTimeout(timeout);
});
