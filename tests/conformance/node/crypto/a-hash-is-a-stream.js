// A hash can be written to and piped, and needs no pool job for that.
const crypto = require('node:crypto');
const { Readable, Transform, pipeline } = require('node:stream');

const hash = crypto.createHash('sha1');
console.log(hash instanceof Transform);
for (const name of ['finish', 'end', 'close']) hash.on(name, () => console.log(name));
hash.setEncoding('hex');
hash.write('61', 'hex');
hash.end('b');
console.log(hash.read(), hash.digest('hex'));

const hmac = crypto.createHmac('md5', 'key').on('data', (digest) => console.log(digest));
setImmediate(() => {
  pipeline(Readable.from(['a', 'b']), hmac, (error) => console.log('piped', error));
  setImmediate(() => console.log('immediate'));
});

// == outcome (exit 0)
// true
// da23614e02469a0d7c7bd1bdab5c9c474b1904dc da23614e02469a0d7c7bd1bdab5c9c474b1904dc
// finish
// end
// close
// <Buffer 20 e6 be fb 68 89 3c d0 3c c2 99 21 f7 36 63 ec>
// piped undefined
// immediate
