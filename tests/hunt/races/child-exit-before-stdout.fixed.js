// The output of a child is used on 'exit', which can come before the last of it.
const { spawn } = require('node:child_process');
const child = spawn(process.execPath, ['-e', 'console.log("v1")']);
let output = '';
child.stdout.on('data', (data) => (output += data));
child.on('close', () => done(output === 'v1\n'));

function done(ok) {
  console.log(ok ? 'ok' : 'race');
  process.exitCode = ok ? 0 : 1;
}
