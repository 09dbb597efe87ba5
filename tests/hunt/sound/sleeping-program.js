// A program that sleeps on the real clock never seems to wake early.
const { execSync, spawn } = require('node:child_process');

let start = performance.now();
execSync('sleep 0.05');
console.log(performance.now() - start >= 45);
start = performance.now();
spawn('sleep', ['0.05']).on('exit', () => {
  console.log(performance.now() - start >= 45);
  start = performance.now();
  spawn('sleep', ['0.02']).on('exit', () => console.log(performance.now() - start >= 18));
  // This sleep passes while the script computes, which takes no virtual time.
  require('node:crypto').pbkdf2Sync('a', 'b', 200_000, 8, 'sha1');
});
