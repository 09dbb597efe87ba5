// A write of an object takes a tick even with no callback, so a byte stream finishes first.
const { Writable } = require('node:stream');
for (const objectMode of [true, false]) {
  new Writable({ objectMode, write: (chunk, encoding, done) => done() }).end('x', () => console.log('finish', { objectMode }));
}

// == outcome (exit 0)
// finish { objectMode: false }
// finish { objectMode: true }
