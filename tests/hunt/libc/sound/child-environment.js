// A program that is not a Node sees just the environment that it was given, and a Node below it is under control.
const { execFileSync } = require('node:child_process');

const run = (file, args) => execFileSync(file, args, { env: { A: '1' }, encoding: 'utf8' });
console.log(run('/usr/bin/env', []));
console.log(run('/bin/sh', ['-c', 'echo "$LD_PRELOAD$PHASELOOP_HUNT"']));
console.log(run('/bin/bash', ['-c', 'LD_PRELOAD=libresolv.so.2 /usr/bin/printenv LD_PRELOAD']));
setTimeout(() => {
  const before = Date.now();
  const inChild = Number(run('/usr/bin/env', ['-i', process.execPath, '-p', 'String(Date.now())']));
  console.log('one clock:', inChild >= before);
}, Number(process.env.LONG_WAIT ?? 1));
