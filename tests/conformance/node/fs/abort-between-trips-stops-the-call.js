// A signal that is aborted while the file opens stops the call before it reads or writes.
const fs = require('node:fs');
const { promisify } = require('node:util');
(async () => {
  for (const api of [fs.promises, { readFile: promisify(fs.readFile), writeFile: promisify(fs.writeFile) }]) {
    for (const args of [['readFile', 'note.txt'], ['writeFile', 'note.txt', 'new']]) {
      fs.writeFileSync('note.txt', 'old');
      const signal = { aborted: false, reason: 'why' };
      const call = api[args[0]](...args.slice(1), { signal });
      signal.aborted = true;
      await call.catch((error) => console.log(error.name, error.cause, fs.readFileSync('note.txt').length));
    }
  }
})();

// == outcome (exit 0)
// AbortError why 3
// AbortError why 0
// AbortError why 3
// AbortError why 0
