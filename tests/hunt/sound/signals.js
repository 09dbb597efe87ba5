// Signals reach a Node that waits, whether it catches them or dies of them.
const { spawn } = require('node:child_process');
const { once } = require('node:events');

async function signalled(source, signal) {
  const child = spawn(process.execPath, ['-e', `${source}; console.log('ready'); setInterval(() => {}, 1000)`]);
  await once(child.stdout, 'data');
  child.kill(signal);
  console.log(await once(child, 'exit'));
}

(async () => {
  const timeout = setTimeout(() => process.exit(1), 60_000);
  await signalled('', 'SIGTERM');
  await signalled('', 'SIGKILL');
  await signalled('process.on("SIGINT", () => process.exit(7))', 'SIGINT');
  process.once('SIGUSR2', () => {
    console.log('own signal');
    clearTimeout(timeout);
  });
  process.kill(process.pid, 'SIGUSR2');
})();
