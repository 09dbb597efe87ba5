// Each work in JavaScript: RUNTIME work.js WORK COUNT

const [work, count] = [process.argv[2], Number(process.argv[3] ?? 0)];
const RESPONSE = 'HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: 14\r\n\r\nHello, world!\n';
let left = count;
/** @type {unknown[]} */
const kept = [];

/** @param {(next: () => void) => unknown} schedule */
function chain(schedule) {
  const link = () => void (--left > 0 && schedule(link));
  schedule(link);
}

/** @param {number} index Each timer has a closure of its own, as in real code. */
function startTimer(index) {
  return setTimeout(() => void (index < count && left--), 1 + (index % 100));
}

/** @param {import('node:net').Socket} socket */
function respond(socket) {
  let rest = '';
  socket.on('error', () => {});
  socket.on('data', (chunk) => {
    const requests = (rest + chunk.toString('latin1')).split('\r\n\r\n');
    rest = requests.pop() ?? '';
    requests.forEach(() => socket.write(RESPONSE));
  });
}

/** @type {(n: number) => number} */
const fibonacci = (n) => (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2));

/** @type {Record<string, () => unknown>} */
const works = {
  timers() {
    const fired = () => left--;
    for (let index = 0; index < count; index++) setTimeout(fired, 1 + (index % 100));
  },
  closureTimers() {
    for (let index = 0; index < count; index++) startTimer(index);
  },
  keptTimers() {
    for (let index = 0; index < count; index++) kept.push(startTimer(index));
  },
  iterations: () => chain(setImmediate),
  ticks: () => chain(process.nextTick),
  microtasks: () => chain(queueMicrotask),
  promises: () => chain((link) => Promise.resolve().then(link)),
  async awaits() {
    while (--left > 0) await Promise.resolve();
  },
  compute() {
    while (left > 0 && fibonacci(30) === 832040) left--;
  },
  http() {
    const server = require('node:net').createServer({ noDelay: true }, respond);
    server.listen(0, '127.0.0.1', () => console.log(`listening on 127.0.0.1:${server.address().port}`));
  },
};

process.on('exit', () => (process.exitCode = left === 0 ? 0 : 1));
works[work]();
