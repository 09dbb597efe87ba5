// With one thread in the pool, jobs end in the order in which they were submitted.
process.env.UV_THREADPOOL_SIZE = '1';
const crypto = require('node:crypto');
const fs = require('node:fs');

crypto.pbkdf2('a', 'b', 1000, 8, 'sha1', () => console.log('hash'));
fs.stat(__filename, () => console.log('stat'));
fs.access(__filename, () => console.log('access'));
crypto.randomBytes(4, () => console.log('random'));
