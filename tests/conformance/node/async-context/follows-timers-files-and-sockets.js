const { AsyncLocalStorage } = require('node:async_hooks');
const fs = require('node:fs');
const net = require('node:net');

const storage = new AsyncLocalStorage();
const steps = {
  tick: (done) => process.nextTick(done),
  timeout: (done) => setTimeout(done, 1),
  interval: (done) => { const timer = setInterval(() => { clearInterval(timer); done(); }, 1); },
  immediate: (done) => setImmediate(done),
  stat: (done) => fs.stat('.', done),
  readFile: (done) => fs.readFile(__filename, done),
  promises: (done) => fs.promises.readFile(__filename).then(done),
  stream: (done) => fs.createReadStream(__filename).resume().on('close', done),
  lookup: (done) => require('node:dns').lookup('localhost', done),
  hash: (done) => require('node:crypto').pbkdf2('a', 'b', 1, 8, 'sha1', done),
  gzip: (done) => require('node:zlib').gzip('a', done),
  port(done) {
    const { port1, port2 } = new MessageChannel();
    port1.once('message', () => { port1.close(); done(); });
    storage.run('sender', () => port2.postMessage(1));
  },
  socket(done) {
    const server = net.createServer((socket) => {
      const store = storage.getStore();
      socket.once('data', () => {
        console.log('connection', store, 'request', storage.getStore());
        socket.end('b');
        server.close();
      });
    }).listen(0, '127.0.0.1', () => storage.run('client', () => {
      const client = net.connect(server.address().port, '127.0.0.1', () => {
        console.log('connect', storage.getStore());
        client.write('a');
      });
      client.on('data', () => console.log('reply', storage.getStore())).on('close', done);
    }));
  },
};

(async () => {
  for (const [name, step] of Object.entries(steps)) {
    console.log(name, await new Promise((resolve) => storage.run(name, step, () => resolve(storage.getStore()))));
  }
  process.on('uncaughtException', () => console.log('uncaught', storage.getStore()));
  process.on('unhandledRejection', () => console.log('unhandled', storage.getStore()));
  storage.run('rejecting', () => Promise.reject(new Error()));
  storage.run('throwing', () => setImmediate(() => { throw new Error(); }));
})();

// == outcome (exit 0)
// tick tick
// timeout timeout
// interval interval
// immediate immediate
// stat stat
// readFile readFile
// promises promises
// stream stream
// lookup lookup
// hash hash
// gzip gzip
// port port
// connect client
// connection socket request undefined
// reply client
// socket client
// unhandled rejecting
// uncaught throwing
