// Beside Redis, a timer fires while the loop is busy with queries, and file times keep up with the date.
const fs = require('node:fs');
const os = require('node:os');
const Redis = require('ioredis');
const compute = require('./compute.js');

async function main() {
  const folder = fs.mkdtempSync(`${os.tmpdir()}/real-date-`);
  const timeOf = (/** @type {string} */ name) => fs.statSync(`${folder}/${name}`).mtimeMs;
  fs.writeFileSync(`${folder}/old`, '');
  const oldTime = timeOf('old');

  const redis = new Redis(Number(process.env.PORT), '127.0.0.1');
  await redis.ping();
  let isDue = false;
  setTimeout(() => (isDue = true), 50);
  for (let queries = 0; queries < 40 && !isDue; queries++) {
    compute(10);
    await redis.ping();
  }
  redis.disconnect();
  console.log('the timer has fired:', isDue);

  compute(100);
  const before = Date.now();
  fs.writeFileSync(`${folder}/new`, '');
  // The kernel stamps files by a clock that can be a tick or two behind.
  console.log('a new file is new:', before - 50 <= timeOf('new') && timeOf('new') <= Date.now());
  console.log('an old file keeps its time:', timeOf('old') === oldTime);
  fs.rmSync(folder, { recursive: true });
}
main();
