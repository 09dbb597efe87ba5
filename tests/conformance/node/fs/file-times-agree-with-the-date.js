// A written file is new by Date.now(), and a real one is not in the future.
const fs = require('node:fs');

fs.writeFileSync('job.lock', '');
console.log(Date.now() - fs.statSync('job.lock').mtimeMs > 10_000 ? 'stale' : 'fresh');
fs.unlinkSync('job.lock');

console.log(fs.statSync(__filename).mtimeMs > Date.now() + 10_000 ? 'in the future' : 'not in the future');

// == outcome (exit 0)
// fresh
// not in the future
