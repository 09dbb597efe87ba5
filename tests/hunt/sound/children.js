// A parent's timeout must not fire because its child computes, sleeps or is not a Node.
const { exec, execFile, execFileSync, execSync, fork, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { promisify } = require('node:util');

const options = { timeout: 30_000, encoding: 'utf8' };
const computes = 'let sum = 0; for (let i = 0; i < 3e7; i++) sum += i; process.stdout.write("computed")';

async function main() {
  console.log((await promisify(execFile)(process.execPath, ['-e', computes], { ...options, env: {} })).stdout);
  console.log((await promisify(exec)('sleep 0.05; printf slept | cat', options)).stdout);
  console.log(execSync('sleep 0.02; printf sync', options));
  console.log(execFileSync(process.execPath, ['-e', 'setTimeout(() => process.stdout.write("timer"), 20)'], options));
  console.log(spawnSync(process.execPath, ['-e', 'setInterval(() => {}, 10)'], { timeout: 100 }).error.code);
  const child = fork(__filename, ['child']);
  child.send('ping');
  console.log((await once(child, 'message'))[0]);
  child.disconnect();
}

if (process.send) process.on('message', (text) => setTimeout(() => process.send(`${text} pong`), 20));
else main();
