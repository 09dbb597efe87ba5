// A child says that it is ready and only then writes its pid file, so the parent can look too early.
const { fork } = require('node:child_process');
const fs = require('node:fs');

if (process.send) {
  process.send('ready');
  fs.writeFileSync(process.argv[2], `${process.pid}`);
} else {
  const folder = fs.mkdtempSync(`${require('node:os').tmpdir()}/pid-`), file = `${folder}/pid`;
  process.on('exit', () => fs.rmSync(folder, { recursive: true }));
  fork(__filename, [file]).once('message', () => {
    process.exitCode = fs.existsSync(file) ? 0 : 1;
    console.log(process.exitCode ? 'race' : 'ok');
  });
}
