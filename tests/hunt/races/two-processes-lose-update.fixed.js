// Two processes read, add to and write one counter synchronously, one a little after the other.
const { setTimeout: sleep } = require('node:timers/promises');
const fs = require('node:fs'), fsp = fs.promises, path = require('node:path');
const dir = fs.mkdtempSync(path.join(require('node:os').tmpdir(), 'race-'));
process.on('exit', () => fs.rmSync(dir, { recursive: true, force: true }));
const at = (name) => path.join(dir, name);
const { fork } = require('node:child_process');
const { once } = require('node:events');
fs.writeFileSync(at('count'), '0');
fs.writeFileSync(at('add.js'), `const fs = require('fs');
process.once('message', (file) => {
  const count = Number(fs.readFileSync(file, 'utf8'));
  fs.writeFileSync(file, String(count + 1));
  process.disconnect();
});
process.send('ready');`);
async function main() {
  const children = [fork(at('add.js')), fork(at('add.js'))];
  await Promise.all(children.map((child) => once(child, 'message')));
  const exits = children.map((child) => once(child, 'exit'));
  children[0].send(at('count'));
  await exits[0];
  children[1].send(at('count'));
  await Promise.all(exits);
  done(fs.readFileSync(at('count'), 'utf8') === '2');
}
main();

function done(ok) {
  console.log(ok ? 'ok' : 'race');
  process.exitCode = ok ? 0 : 1;
}
