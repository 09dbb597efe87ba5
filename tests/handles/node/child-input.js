// Writing to a child and ending its input.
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

const child = start('exec sleep 60', ['pipe', 'ignore', 'ignore']);
markEvents('stdin', child.stdin).on('finish', () => mark('finish'));
child.stdin.on('close', () => {
  child.kill('SIGTERM');
  blockUntilDead(child);
});
child.stdin.write('a', () => mark('wrote'));
child.stdin.end();
mark('main');

// == outcome (exit 0)
// main
// wrote
// main: tick
// wrote: tick
// main: job
// wrote: job
// finish
// finish: tick
// finish: job
// main: immediate
// wrote: immediate
// finish: immediate
// stdin close false
// stdin close false: tick
// stdin close false: job
// exit SIGTERM
// close SIGTERM
// exit SIGTERM: tick
// close SIGTERM: tick
// exit SIGTERM: job
// close SIGTERM: job
// stdin close false: immediate
// exit SIGTERM: immediate
// close SIGTERM: immediate
