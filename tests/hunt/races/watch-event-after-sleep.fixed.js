// A test changes a watched file, sleeps, and expects the reload to have happened.
const { setTimeout: sleep } = require('node:timers/promises');
const fs = require('node:fs'), fsp = fs.promises, path = require('node:path');
const dir = fs.mkdtempSync(path.join(require('node:os').tmpdir(), 'race-'));
process.on('exit', () => fs.rmSync(dir, { recursive: true, force: true }));
const at = (name) => path.join(dir, name);
fs.writeFileSync(at('config'), 'old');
let config = 'old', notify;
const reloaded = new Promise((resolve) => (notify = resolve));
const watcher = fs.watch(at('config'), () => { config = fs.readFileSync(at('config'), 'utf8'); notify(); });
async function main() {
  fs.writeFileSync(at('config'), 'new');
  await reloaded;
  watcher.close();
  done(config === 'new');
}
main();

function done(ok) {
  console.log(ok ? 'ok' : 'race');
  process.exitCode = ok ? 0 : 1;
}
