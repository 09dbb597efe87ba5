// A new process's clocks start from its own beginning, however much time has been skipped.
const { execFileSync } = require('node:child_process');

if (process.argv[2]) {
  const [before, date, after] = [Date.now(), performance.timeOrigin + performance.now(), Date.now()];
  console.log('young:', performance.now() < process.uptime() * 1000 + 60_000);
  console.log('agrees:', date > before - 5000 && date < after + 5000);
} else {
  const start = () => execFileSync(process.execPath, [__filename, 'child'], { stdio: 'inherit' });
  setTimeout(start, Number(process.env.LONG_WAIT ?? 1));
}
