// `destroy` waits for `construct`, refuses queued writes from a tick, then emits 'error' and 'close'.
const { Writable, finished } = require('node:stream');
const out = new Writable({
  construct(done) { console.log('construct'); setImmediate(done); },
  destroy(error, done) { console.log('destroy', error.message); done(error); },
});
out.write('x', (error) => console.log('write', error.message));
out.on('error', (error) => console.log('error', error.message)).on('close', () => {
  console.log('close');
  finished(out, (error) => console.log('finished late', error.message));
  process.nextTick(() => console.log('tick'));
});
finished(out, (error) => console.log('finished', error.message));
out.destroy(new Error('stop'));

// == outcome (exit 0)
// construct
// write stop
// destroy stop
// error stop
// finished stop
// close
// finished late stop
// tick
