// Standard input is a file. Node reads it on the pool, so the iteration of each event is open.
const { log } = console;

if (process.argv[2]) {
  for (const event of ['data', 'end']) {
    process.stdin.on(event, (bytes) => {
      const name = bytes ? `data ${bytes}` : event;
      log(name);
      queueMicrotask(() => log(`${name}: job`));
      process.nextTick(log, `${name}: tick`);
    });
  }
  log('main');
} else {
  require('child_process').execSync(`printf a >input; "${process.execPath}" "${__filename}" reader <input`, { stdio: 'inherit' });
}

// == outcome (exit 0)
// main
// data a
// data a: tick
// data a: job
// end
// end: tick
// end: job
