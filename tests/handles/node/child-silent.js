// Output that ends with no data.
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
function markEvents(name, socket) {
  socket.on('end', () => mark(`${name} end`));
  socket.on('error', (error) => mark(`${name} error ${error.code}`));
  return socket.on('close', (hadError) => mark(`${name} close ${hadError}`));
}

const child = start('true', ['ignore', 'pipe', 'ignore']);
markEvents('stdout', child.stdout).resume();
blockUntilDead(child);

// == outcome (exit 0)
// stdout end
// stdout end: tick
// stdout end: job
// exit 0
// exit 0: tick
// exit 0: job
// stdout end: immediate
// exit 0: immediate
// close 0
// stdout close false
// close 0: tick
// stdout close false: tick
// close 0: job
// stdout close false: job
// close 0: immediate
// stdout close false: immediate
