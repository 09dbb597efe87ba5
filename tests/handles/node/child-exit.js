// With no pipes, close follows exit at once.
const { log } = console;
function mark(name) {
  log(name);
  setImmediate(log, `${name}: immediate`);
  queueMicrotask(() => log(`${name}: job`));
  process.nextTick(log, `${name}: tick`);
}
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
function blockUntilDead({ pid }) {
  while (!require('fs').readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ')) block(1);
  block(50); // SIGCHLD follows the change of state.
}
function start(script, stdio) {
  const child = require('child_process').spawn('sh', ['-c', script], { stdio });
  child.on('exit', (code, signal) => mark(`exit ${code ?? signal}`));
  return child.on('close', (code, signal) => mark(`close ${code ?? signal}`));
}

blockUntilDead(start('exit 3', 'ignore'));
mark('main');

// == outcome (exit 0)
// main
// main: tick
// main: job
// exit 3
// close 3
// exit 3: tick
// close 3: tick
// exit 3: job
// close 3: job
// main: immediate
// exit 3: immediate
// close 3: immediate
