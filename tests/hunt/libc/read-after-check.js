// A child sees that a file exists and then reads it. If it stalls in between, the parent has removed the file.
const { fork } = require('node:child_process');
const fs = require('node:fs');

if (process.send) {
  process.once('message', (file) => {
    if (fs.existsSync(file)) fs.readFileSync(file);
    process.once('message', () => {});
  });
  process.send('ready');
} else {
  const folder = fs.mkdtempSync(`${require('node:os').tmpdir()}/cache-`), file = `${folder}/entry`;
  fs.writeFileSync(file, 'cached');
  const child = fork(__filename).once('message', () => {
    child.send(file);
    setTimeout(() => { fs.rmSync(folder, { recursive: true }); child.disconnect(); }, 40);
  });
  child.on('exit', (code) => { process.exitCode = code; });
}
