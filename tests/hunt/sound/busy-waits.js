// Each of these spins until a clock has moved, or until another thread has done something.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

for (const now of [Date.now, () => performance.now(), () => Number(process.hrtime.bigint()) / 1e6, () => +new Date()]) {
  const end = now() + 30;
  while (now() < end);
}
console.log('clocks moved');

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'busy-'));
const made = path.join(folder, 'made');
fs.mkdir(made, () => fs.rmSync(folder, { recursive: true }));
const giveUp = Date.now() + 20_000;
while (!fs.existsSync(made) && Date.now() < giveUp);
console.log('the pool ran meanwhile:', fs.existsSync(made));

const end = Date.now() + 20;
(function spin() {
  if (Date.now() < end) setImmediate(spin);
  else console.log('immediates let time pass');
})();
