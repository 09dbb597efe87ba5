// writeFileSync opens a file and then writes it, and another process reads it between the two.
const { spawn } = require('node:child_process');
const fs = require('node:fs');

if (process.argv[2]) {
  fs.writeFileSync(process.argv[2], '8080');
} else {
  const folder = fs.mkdtempSync(`${require('node:os').tmpdir()}/port-`), file = `${folder}/port`;
  process.on('exit', () => fs.rmSync(folder, { recursive: true }));
  spawn(process.execPath, [__filename, file], { stdio: 'ignore' });
  const looking = setInterval(() => {
    if (!fs.existsSync(file)) return;
    clearInterval(looking);
    const port = fs.readFileSync(file, 'utf8');
    console.log(port === '8080' ? 'ok' : 'race');
    process.exitCode = port === '8080' ? 0 : 1;
  }, 10);
}
