// Every way of reading bytes takes a view of shared memory, and a detached array is empty.
const fs = require('node:fs');
const { isUtf8 } = require('node:buffer');

const shared = Buffer.from(new SharedArrayBuffer(12), 2, 7);
shared.write('héllo\n');
console.log(shared.toString().trim(), shared.toString('latin1', 3, 6), new TextDecoder().decode(shared.subarray(1, 3)));
console.log(isUtf8(shared), shared.indexOf('lo'), shared.compare(Buffer.from('héllo\n')), shared.toString('utf16le').length);
fs.writeFileSync('file', shared);
process.stdout.write(fs.readFileSync('file'));
process.stdout.write(shared);

const gone = new Uint8Array(4);
gone.buffer.transfer();
console.log(Buffer.compare(gone, new Uint8Array(0)));

// == outcome (exit 0)
// héllo llo é
// true 4 0 3
// héllo
// héllo
// 0
