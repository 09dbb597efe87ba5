// A killed child, whose standard input is destroyed before the exit.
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

const child = start('read line', ['pipe', 'ignore', 'ignore']);
markEvents('stdin', child.stdin);
child.on('exit', () => log(`stdin destroyed ${child.stdin.destroyed}`));
child.kill('SIGTERM');
blockUntilDead(child);

// == outcome (exit 0)
// exit SIGTERM
// stdin destroyed true
// close SIGTERM
// exit SIGTERM: tick
// close SIGTERM: tick
// exit SIGTERM: job
// close SIGTERM: job
// exit SIGTERM: immediate
// close SIGTERM: immediate
// stdin close false
// stdin close false: tick
// stdin close false: job
// stdin close false: immediate
