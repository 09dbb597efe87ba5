// A child sees a stale lock and takes it. If it stalls in between, it overwrites the parent's new lock.
const { fork } = require('node:child_process');
const fs = require('node:fs');

if (process.send) {
  process.once('message', (lock) => {
    if (fs.readFileSync(lock, 'utf8') === 'stale') fs.writeFileSync(lock, 'child');
    process.once('message', () => {}); // It stays until the parent lets go.
  });
  process.send('ready');
} else {
  const folder = fs.mkdtempSync(`${require('node:os').tmpdir()}/lock-`), lock = `${folder}/lock`;
  fs.writeFileSync(lock, 'stale');
  const child = fork(__filename).once('message', () => {
    child.send(lock);
    setTimeout(() => { fs.writeFileSync(lock, 'fresh'); child.disconnect(); }, 40);
  });
  process.on('exit', () => {
    process.exitCode = fs.readFileSync(lock, 'utf8') === 'fresh' ? 0 : 1;
    console.log(process.exitCode ? 'race' : 'ok');
    fs.rmSync(folder, { recursive: true });
  });
}
