// A pipeline joins streams and functions, destroys them all when one fails, and leaves standard output open.
const { PassThrough, Readable, Writable, addAbortSignal } = require('node:stream');
const { finished, pipeline } = require('node:stream/promises');
(async () => {
  const double = async function* (values) { for await (const value of values) yield value * 2; };
  console.log(await pipeline(Readable.from([1, 2]), double, (values) => Array.fromAsync(values)));
  const middle = new PassThrough();
  const broken = new Writable({ write: (chunk, encoding, done) => done(new Error('full')) });
  await pipeline(['a', 'b'], middle, broken).catch((error) => console.log(error.message, middle.destroyed));
  const controller = new AbortController();
  setImmediate(() => controller.abort());
  await pipeline(new PassThrough(), new PassThrough(), { signal: controller.signal }).catch((error) => console.log(error.code));
  await finished(addAbortSignal(controller.signal, new PassThrough())).catch((error) => console.log(error.code));
  await pipeline(Readable.from(['piped\n']), process.stdout, { end: false });
  console.log('still open');
})();

// == outcome (exit 0)
// [ 2, 4 ]
// full true
// ABORT_ERR
// ABORT_ERR
// piped
// still open
