// Standard input is a pipe that holds one byte and has no writer left.
const { log } = console;
function mark(name) {
  log(name);
  setImmediate(log, `${name}: immediate`);
  queueMicrotask(() => log(`${name}: job`));
  process.nextTick(log, `${name}: tick`);
}
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
function markEvents(name, socket) {
  socket.on('end', () => mark(`${name} end`));
  socket.on('error', (error) => mark(`${name} error ${error.code}`));
  return socket.on('close', (hadError) => mark(`${name} close ${hadError}`));
}

if (process.argv[2]) {
  markEvents('stdin', process.stdin).on('data', (bytes) => mark(`data ${bytes}`));
  while (!require('fs').existsSync('closed')) block(1);
  mark('main');
} else {
  require('child_process').execSync(`(printf a; exec >&-; touch closed) | "${process.execPath}" "${__filename}" reader`, { stdio: 'inherit' });
}

// == outcome (exit 0)
// main
// main: tick
// main: job
// data a
// data a: tick
// data a: job
// main: immediate
// data a: immediate
// stdin end
// stdin end: tick
// stdin end: job
// stdin end: immediate
// stdin close false
// stdin close false: tick
// stdin close false: job
// stdin close false: immediate
