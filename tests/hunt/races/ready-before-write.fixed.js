// The file is written before the message.
const { fork } = require('node:child_process');
const fs = require('node:fs');

if (process.send) {
  fs.writeFileSync(process.argv[2], `${process.pid}`);
  process.send('ready');
} else {
  const folder = fs.mkdtempSync(`${require('node:os').tmpdir()}/pid-`), file = `${folder}/pid`;
  process.on('exit', () => fs.rmSync(folder, { recursive: true }));
  fork(__filename, [file]).once('message', () => {
    process.exitCode = fs.existsSync(file) ? 0 : 1;
    console.log(process.exitCode ? 'race' : 'ok');
  });
}
