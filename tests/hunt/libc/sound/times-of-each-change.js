// Each way to change a file stamps it with the date of that moment.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');

const wait = Number(process.env.LONG_WAIT ?? 1) / 100;
const folder = fs.mkdtempSync(`${require('node:os').tmpdir()}/times-`);
const [file, other, tree] = ['file', 'other', 'tree'].map((name) => `${folder}/${name}`);
const fd = fs.openSync(file, 'w');
const bytes = [Buffer.from('a'), Buffer.from('b')];
const print = () => execFileSync(process.execPath, ['-p', '1'], { stdio: ['ignore', fd] });
fs.mkdirSync(`${tree}/inner`, { recursive: true });

/** @type {[string, string, () => unknown][]} */
const changes = [
  ['pwrite', file, () => fs.writeSync(fd, 'a', 0)],
  ['pwritev', file, () => fs.writevSync(fd, bytes, 0)],
  ['ftruncate', file, () => fs.ftruncateSync(fd, 1)],
  ['fchmod', file, () => fs.fchmodSync(fd, 0o600)],
  ['chown', file, () => fs.chownSync(file, process.getuid(), process.getgid())],
  ['output', file, print],
  ['copyFile', other, () => fs.copyFileSync(file, other)],
  ['rm', folder, () => fs.rmSync(other)],
  ['cp', other, () => fs.cpSync(file, other)],
  ['recursive rm', folder, () => fs.rmSync(tree, { recursive: true })],
];

(async () => {
  for (const [name, path, change] of changes) {
    await sleep(wait);
    const before = Date.now();
    change();
    const after = Date.now();
    await sleep(wait);
    const { ctimeMs } = fs.statSync(path);
    console.log(`${name}:`, ctimeMs > before - 1000 && ctimeMs < after + 1000);
  }
  fs.rmSync(folder, { recursive: true });
})();
