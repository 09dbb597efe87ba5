// process.exit ends a process whose pool, worker and timers are all busy.
const fs = require('node:fs');
const { Worker } = require('node:worker_threads');

new Worker('setInterval(() => require("fs").stat(".", () => {}), 1)', { eval: true }).on('online', () => {
  for (let count = 0; count < 10; count++) fs.readFile(__filename, () => {});
  require('node:dns').lookup('localhost', () => {});
  setInterval(() => {}, 5);
  console.log('leaving');
  process.exit(0);
});
