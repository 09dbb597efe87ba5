// Syncing standard output succeeds on a file, and throws EINVAL on a pipe or a terminal.
const fs = require('node:fs');

fs.writeSync(1, 'written\n');
try {
  fs.fsyncSync(1);
} catch (error) {
  if (error.code !== 'EINVAL') throw error;
}
console.log('done');

// == outcome (exit 0)
// written
// done
