// A script that waits for a worker by looking at a file, a bounded number of times.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Worker } = require('node:worker_threads');

const file = path.join(os.tmpdir(), `polled-${process.pid}`);
new Worker(`require('fs').writeFileSync(${JSON.stringify(file)}, '')`, { eval: true });
for (let looks = 0; looks < 1e7 && !fs.existsSync(file); looks++);
fs.rmSync(file);
console.log('seen');
