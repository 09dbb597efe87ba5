const readline = require('node:readline');
const { Readable } = require('node:stream');

async function count(turns) {
  for (let turn = 0; turn < turns; turn++) console.log('turn', await turn);
}

(async () => {
  const lines = readline.createInterface(Readable.from(['a\nb\n', 'c\nd']));
  lines.once('line', () => count(8)).on('close', () => console.log('close'));
  for await (const line of lines) console.log(line);
  console.log('after');

  const left = readline.createInterface({ input: Readable.from(['1\n2\n3\n']) });
  left.on('close', () => console.log('left closes'));
  for await (const line of left) if (line === '2') break;
  console.log('left', left.closed);

  const many = readline.createInterface({ input: Readable.from(['x\n'.repeat(3000), 'y\n']) });
  many.on('pause', () => console.log('pause')).on('resume', () => console.log('resume'));
  let total = 0;
  for await (const line of many) total += line.length;
  console.log(total);

  const failing = new Readable({ read() { this.destroy(new Error('broken')); } });
  try {
    for await (const line of readline.createInterface(failing)) console.log(line);
  } catch (error) {
    console.log(error.message);
  }
})();

// == outcome (exit 0)
// close
// turn 0
// a
// turn 1
// b
// turn 2
// c
// turn 3
// d
// turn 4
// after
// turn 5
// turn 6
// turn 7
// left closes
// left true
// pause
// resume
// pause
// 3001
// broken
