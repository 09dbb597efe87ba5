const readline = require('node:readline');
const { PassThrough } = require('node:stream');
const { promisify } = require('node:util');

const output = { write: (text) => console.log('out', JSON.stringify(text)), on() {}, removeListener() {} };
(async () => {
  const input = new PassThrough();
  const lines = readline.createInterface({ input, output, prompt: '$ ' });
  lines.on('line', (line) => console.log('line', line));
  lines.question('first? ', (answer) => console.log('answer', answer, lines.getPrompt()));
  lines.question('second? ', () => console.log('never'));
  lines.write('one\ntwo\n');
  const cancel = new AbortController();
  lines.question('third? ', { signal: cancel.signal }, () => console.log('never'));
  cancel.abort();
  lines.prompt();
  input.write('three\n');
  console.log(await promisify(lines.question).call(lines, 'fourth? '));
  lines.close();

  const stop = new AbortController();
  const promised = readline.promises.createInterface({ input, output, signal: stop.signal });
  promised.on('close', () => console.log('close'));
  setImmediate(() => input.write('five\n'));
  console.log(await promised.question('fifth? '));
  const late = new AbortController();
  setImmediate(() => late.abort('why'));
  await promised.question('sixth? ', { signal: late.signal }).catch((error) => console.log(error.name, error.cause));
  stop.abort();
  try {
    await promised.question('seventh? ').catch((error) => console.log('rejects', error.code));
  } catch (error) {
    console.log('throws', error.code);
  }

  readline.cursorTo(output, 1);
  readline.cursorTo(output, 1, 2);
  readline.moveCursor(output, -1, 2);
  readline.moveCursor(output, 0, 0, () => console.log('not moved'));
  for (const side of [-1, 0, 1]) readline.clearLine(output, side);
  readline.clearScreenDown(output);
})();

// == outcome (exit 0)
// out "first? "
// out "first? "
// answer one $ 
// line two
// out "third? "
// out "\r\n"
// out "$ "
// line three
// out "fourth? "
