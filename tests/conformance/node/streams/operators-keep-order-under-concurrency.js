// Operators give results in the order of the chunks, run at most `concurrency` calls, and stop their source early.
const { Readable } = require('node:stream');

const numbers = () => Readable.from([1, 2, 3, 4, 5]);
const turn = () => new Promise(setImmediate);
const show = (promise) => promise.then(console.log, (error) => console.log(error.code ?? error.message));

(async () => {
  let [running, most] = [0, 0];
  await show(numbers().map(async (n) => {
    most = Math.max(most, ++running);
    for (let left = 6 - n; left > 0; left--) await turn();
    running--;
    return n * 2;
  }, { concurrency: 2 }).toArray());
  console.log('at once', most);
  await show(numbers().filter(async (n) => n % 2).flatMap((n) => [n, -n]).drop(1).take(3).toArray());
  await show(numbers().reduce((sum, n) => sum + n));
  await show(numbers().forEach((n) => console.log('each', n)));
  await show(Promise.all([numbers().some((n) => n > 4), numbers().every((n) => n < 5), numbers().find((n) => n > 9)]));
  await show(numbers().map((n) => { throw new Error(`failed on ${n}`); }).toArray());
  await show(numbers().forEach(() => {}, { signal: AbortSignal.abort() }));
  await show(Readable.from([]).reduce(() => {}));
  for (const consume of [(source) => source.find((n) => n), (source) => source.take(2).toArray()]) {
    const endless = new Readable({ objectMode: true, read() { this.push(1); } });
    await show(consume(endless));
    await turn();
    console.log('destroyed', endless.destroyed);
  }
})();

// == outcome (exit 0)
// [ 2, 4, 6, 8, 10 ]
// at once 2
// [ -1, 3, -3 ]
// 15
// each 1
// each 2
// each 3
// each 4
// each 5
// undefined
// [ true, false, undefined ]
// failed on 1
// ABORT_ERR
// ERR_MISSING_ARGS
// 1
// destroyed true
// [ 1, 1 ]
// destroyed true
