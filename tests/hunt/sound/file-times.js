// File times agree with the date, however far that has jumped.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');

const wait = Number(process.env.LONG_WAIT ?? 60);
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'times-'));
const [first, second] = ['first', 'second'].map((name) => path.join(folder, name));

(async () => {
  fs.writeFileSync(first, '');
  await sleep(wait);
  const before = Date.now();
  await fs.promises.writeFile(second, 'x');
  const [old, fresh] = [first, second].map((file) => fs.statSync(file).mtimeMs);
  console.log('apart:', fresh - old >= wait - 20);
  console.log('fresh:', fresh >= before - 20 && fresh <= Date.now() + 1);
  const now = new Date();
  fs.utimesSync(first, now, now);
  console.log('as set:', fs.statSync(first).mtime.getTime() === now.getTime());
  console.log('older files stay:', fs.statSync(__filename).mtimeMs < before);
  fs.rmSync(folder, { recursive: true });
})();
