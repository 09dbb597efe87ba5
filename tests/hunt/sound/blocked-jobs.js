// A pool job may wait in the kernel for something that a timer does later.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'fifo-'));
const fifo = path.join(folder, 'fifo');
execFileSync('mkfifo', [fifo]);
fs.readFile(fifo, 'utf8', (_, text) => {
  console.log(text);
  fs.rmSync(folder, { recursive: true });
});
setTimeout(() => fs.writeFile(fifo, 'through a named pipe', () => {}), 20);
