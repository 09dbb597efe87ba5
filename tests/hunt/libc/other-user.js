// For root: a child of another user gets no complaint from the loader, and a worker starts after setuid.
const { spawnSync } = require('node:child_process');
const { Worker } = require('node:worker_threads');

const { stderr } = spawnSync('/bin/true', { uid: 65534, encoding: 'utf8' });
console.log('stderr:', JSON.stringify(stderr));
process.setuid(65534);
new Worker('', { eval: true }).on('exit', () => {
  console.log('worker ran');
  process.exitCode = stderr ? 1 : 0;
});
