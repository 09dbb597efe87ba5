// The parent waits until the child is done.
const { fork } = require('node:child_process');
const fs = require('node:fs');

if (process.send) {
  process.once('message', (lock) => {
    if (fs.readFileSync(lock, 'utf8') === 'stale') fs.writeFileSync(lock, 'child');
    process.send('done');
    process.once('message', () => {});
  });
  process.send('ready');
} else {
  const folder = fs.mkdtempSync(`${require('node:os').tmpdir()}/lock-`), lock = `${folder}/lock`;
  fs.writeFileSync(lock, 'stale');
  const child = fork(__filename).once('message', () => {
    child.send(lock);
    child.once('message', () => { fs.writeFileSync(lock, 'fresh'); child.disconnect(); });
  });
  process.on('exit', () => {
    process.exitCode = fs.readFileSync(lock, 'utf8') === 'fresh' ? 0 : 1;
    console.log(process.exitCode ? 'race' : 'ok');
    fs.rmSync(folder, { recursive: true });
  });
}
