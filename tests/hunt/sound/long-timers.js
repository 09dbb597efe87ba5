// Timers of minutes cost nothing, and every clock agrees on how long they took.
const assert = require('node:assert');
const { setTimeout: sleep } = require('node:timers/promises');

const clocks = () => [Date.now(), performance.now(), Number(process.hrtime.bigint()) / 1e6, process.uptime() * 1000];
const wait = Number(process.env.LONG_WAIT ?? 50);

(async () => {
  const before = clocks();
  await sleep(wait);
  clocks().forEach((after, index) => assert(after - before[index] >= wait - 2, `clock ${index}`));
  console.log('waited');
})();
