// A child says that it is done and only then makes its file, so the parent can list the folder too early.
const { fork } = require('node:child_process');
const fs = require('node:fs');

if (process.send) {
  process.send('done');
  fs.mkdirSync(`${process.argv[2]}/result`);
} else {
  const folder = fs.mkdtempSync(`${require('node:os').tmpdir()}/results-`);
  process.on('exit', () => fs.rmSync(folder, { recursive: true }));
  fork(__filename, [folder]).once('message', () => {
    process.exitCode = fs.readdirSync(folder).length === 1 ? 0 : 1;
  });
}
