// The daemon under test. A client's first line picks a service. `service.rs` offers the same.
const assert = require('node:assert');
const net = require('node:net');

let [open, unanswered, signals] = [0, 0, 0];
const errors = [];

const period = Uint8Array.from({ length: 251 }, (_, index) => index);
const pattern = (periods) => Buffer.alloc(periods * period.length, period);

function watch(socket) {
  open++;
  Object.assign(socket, { writes: 0, answers: 0 });
  return socket.on('error', (error) => errors.push(error.code)).on('close', () => open--);
}

function send(socket, bytes) {
  const turn = socket.writes++;
  unanswered++;
  return socket.write(bytes, () => {
    assert.strictEqual(socket.answers++, turn);
    unanswered--;
  });
}

function reply(socket, text) {
  send(socket, text);
  socket.end();
}

// Each may return a listener for the data behind the first line.
const services = {
  echo(socket) {
    socket.on('drain', () => socket.resume()).on('end', () => socket.end());
    return (bytes) => send(socket, bytes) || socket.pause();
  },
  'read-slowly'(socket) {
    send(socket.on('end', () => socket.end()), '!');
    return () => {
      for (const start = performance.now(); performance.now() < start + 1;);
    };
  },
  download(socket) {
    const chunk = pattern(256);
    let left = 2089;
    const fill = () => {
      while (left-- > 0) if (!send(socket, chunk)) return;
      socket.end();
    };
    socket.on('drain', fill);
    fill();
  },
  burst(socket) {
    for (const periods of [Math.floor((32 << 20) / period.length), 1, 1]) send(socket, pattern(periods));
  },
  'write-repeatedly'(socket) {
    const timer = setInterval(() => send(socket, 'x'), 1);
    socket.on('close', () => clearInterval(timer));
  },
  sleep(socket, ms) {
    setTimeout(reply, Number(ms), socket, 'awake');
  },
  connect(socket, host, port) {
    send(watch(net.connect(Number(port), host)).on('close', () => socket.end()), 'early');
  },
  listen(socket, host, port) {
    net.createServer().listen(Number(port), host).on('error', (error) => reply(socket, error.code));
  },
  errors: (socket) => reply(socket, errors.splice(0).join(' ')),
  signals: (socket) => reply(socket, `${signals}`),
  outstanding: (socket) => reply(socket, `${open - 1} ${unanswered}`),
};

const server = net.createServer({ allowHalfOpen: true }, (socket) => {
  let [line, onData] = ['', null];
  watch(socket).on('data', (bytes) => {
    if (onData) return onData(bytes);
    const end = bytes.indexOf('\n');
    line += bytes.subarray(0, end < 0 ? bytes.length : end);
    if (end < 0) return;
    const [name, ...words] = line.split(/[ :]/);
    onData = services[name](socket, ...words) ?? (() => {});
    if (end + 1 < bytes.length) onData(bytes.subarray(end + 1));
  });
});
server.listen(0, '127.0.0.1', () => console.log(`127.0.0.1:${server.address().port}`));
process.on('SIGTERM', () => server.close());
process.on('SIGUSR2', () => signals++);
process.on('exit', () => assert.deepStrictEqual([open, unanswered], [0, 0]));
