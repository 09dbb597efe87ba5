// Has start.c start a Node in the way that the argument names, and tells whether that one shares our clock.
// The last argument is `addon` to do it in this process, or `program` to do it in another.
const { execFileSync } = require('node:child_process');
const { resolve } = require('node:path');

const [way, place] = process.argv.slice(2);
if (way === 'child') {
  console.log(Date.now() >= Number(place) ? 'one clock' : 'two clocks');
} else {
  setTimeout(() => {
    Object.assign(process.env, { WAY: way, NODE: process.execPath, SCRIPT: __filename, DATE: String(Date.now()) });
    if (place === 'addon') process.dlopen({ exports: {} }, resolve('start.node'));
    else execFileSync('./start', { stdio: 'inherit' });
  }, Number(process.env.LONG_WAIT ?? 1));
}
