// Both kinds of watcher see a change.
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'watch-'));
const file = path.join(folder, 'file');
fs.writeFileSync(file, '');

(async () => {
  const writer = setInterval(() => fs.appendFileSync(file, 'x'), 20);
  const watcher = fs.watch(file);
  console.log((await once(watcher, 'change'))[0]);
  watcher.close();
  await new Promise((resolve) => fs.watchFile(file, { interval: 10 }, resolve));
  console.log('polled');
  fs.unwatchFile(file);
  clearInterval(writer);
  fs.rmSync(folder, { recursive: true });
})();
