// Two visits update one counter. The second starts 2 ms later, which nearly always is time enough.
const fs = require('node:fs/promises');
const { setTimeout: sleep } = require('node:timers/promises');

async function countVisit() {
  const visits = Number(await fs.readFile('visits.txt', 'utf8'));
  await fs.writeFile('visits.txt', String(visits + 1));
}

async function main() {
  await fs.writeFile('visits.txt', '0');
  const first = countVisit();
  await sleep(2);
  if (process.argv[2] === 'fixed') await first;
  await Promise.all([first, countVisit()]);
  console.log('visits:', await fs.readFile('visits.txt', 'utf8'));
  await fs.unlink('visits.txt');
}

main();
