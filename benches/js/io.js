// Nothing but points at which something could be late, which is the worst case for `hunt`.
const fs = require('node:fs/promises');
const http = require('node:http');

const server = http.createServer(async (_, response) => response.end(await fs.readFile(__filename)));
server.listen(0, '127.0.0.1', async () => {
  for (let count = 0; count < 2000; count++) {
    await new Promise((resolve) => http.get(server.address(), (response) => response.resume().on('end', resolve)));
  }
  server.close();
});
