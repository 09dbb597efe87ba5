// The script sees the user's environment, and so do its children.
const { execFileSync } = require('node:child_process');

const show = 'JSON.stringify([process.env.LD_PRELOAD, process.env.NODE_OPTIONS, process.execArgv.length < 3])';
console.log(eval(show));
console.log(execFileSync(process.execPath, ['-p', show], { encoding: 'utf8' }).trim());
console.log(Object.keys(process.env).filter((name) => name.startsWith('PHASELOOP_HUNT')));
