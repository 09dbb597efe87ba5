// An end that nobody waits for takes no tick. A 'readable' listener added later is told from its own tick.
const { Readable } = require('node:stream');
for (const chunks of [[null], ['a', null]]) {
  const input = new Readable({ read() {} });
  for (const chunk of chunks) input.push(chunk);
  process.nextTick(() => console.log('tick', chunks.length));
  input.on('readable', () => console.log('readable', `${input.read()}`)).on('end', () => console.log('end', chunks.length));
}

// == outcome (exit 0)
// tick 1
// readable null
// tick 2
// readable a
// end 1
// end 2
