// `for await` gets a buffered chunk after one microtask, and leaving the loop destroys the stream.
const { Readable } = require('node:stream');
const input = Readable.from(['a', 'b', 'c']).on('close', () => console.log('close', input.errored.code));
(async () => {
  for await (const chunk of input) {
    console.log(chunk);
    if (chunk === 'b') break;
  }
  console.log('left', input.destroyed);
  const iterator = Readable.from([1, Promise.resolve(2)])[Symbol.asyncIterator]();
  console.log(await Promise.all([iterator.next(), iterator.next(), iterator.next()]));
  console.log(await Readable.from((async function* () { yield 1; yield 2; })()).toArray());
})();
Promise.resolve().then(() => console.log('microtask 1')).then(() => console.log('microtask 2'));

// == outcome (exit 0)
// a
// microtask 1
// b
// microtask 2
// left true
// close ABORT_ERR
// [
//   { done: false, value: 1 },
//   { done: false, value: 2 },
//   { done: true, value: undefined }
// ]
// [ 1, 2 ]
