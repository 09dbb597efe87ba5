// pbkdf2 and scrypt check their arguments at once, copy them, and call back from the pool.
const crypto = require('node:crypto');

function attempt(action) {
  try {
    console.log(action());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
}

attempt(() => crypto.scryptSync('a', 'b', 16, { N: 16, r: 2, p: 3 }));
attempt(() => crypto.scryptSync('a', 'b', 16, { cost: 16, blockSize: 0 }));
attempt(() => crypto.scryptSync('a', 'b', 0, { N: 2 }));
for (const options of [{ N: 3 }, { N: 32768 }, { N: 65536, r: 1 }, { N: 2, cost: 2 }, { p: -1 }, { maxmem: 100 }]) {
  attempt(() => crypto.scrypt('a', 'b', 1, options, () => {}));
}
attempt(() => crypto.scrypt('a', 'b', 1));
attempt(() => crypto.pbkdf2Sync('a', 'b', 1, 0, 'md5'));
attempt(() => crypto.pbkdf2Sync('a', 'b', 0, 1, 'md5'));
attempt(() => crypto.pbkdf2Sync(1, 'b', 1, 1, 'md5'));
attempt(() => crypto.pbkdf2('a', 'b', 1, 1, 'nothing', () => {}));
attempt(() => crypto.pbkdf2('a', 'b', 1, 1, () => {}));

const password = Buffer.from('secret');
crypto.pbkdf2(password, 'salt', 10, 8, 'sha256', (...results) => {
  console.log(results);
  setImmediate(() => console.log('immediate'));
  setTimeout(() => crypto.scrypt('a', 'b', 8, { N: 4 }, console.log), 5);
});
password.fill(0);
process.nextTick(() => console.log('tick'));

// == outcome (exit 0)
// <Buffer 12 86 f3 0e 66 c5 fa d4 f7 05 ec 89 24 33 ca 3a>
// <Buffer 7a fa 47 75 aa 56 4b 10 3d 0c 31 8d a1 c5 80 e9>
// <Buffer >
// RangeError ERR_CRYPTO_INVALID_SCRYPT_PARAMS Invalid scrypt params
// RangeError ERR_CRYPTO_INVALID_SCRYPT_PARAMS Invalid scrypt params: error:030000AC:digital envelope routines::memory limit exceeded
// RangeError ERR_CRYPTO_INVALID_SCRYPT_PARAMS Invalid scrypt params: error:030000AC:digital envelope routines::memory limit exceeded
// TypeError ERR_INCOMPATIBLE_OPTION_PAIR Option "N" cannot be used in combination with option "cost"
// RangeError ERR_OUT_OF_RANGE The value of "p" is out of range. It must be >= 0 && <= 4294967295. Received -1
// RangeError ERR_CRYPTO_INVALID_SCRYPT_PARAMS Invalid scrypt params: error:030000AC:digital envelope routines::memory limit exceeded
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received undefined
// Error undefined Deriving bits failed
// RangeError ERR_OUT_OF_RANGE The value of "iterations" is out of range. It must be >= 1 && <= 2147483647. Received 0
// TypeError ERR_INVALID_ARG_TYPE The "password" argument must be of type string or an instance of ArrayBuffer, Buffer, TypedArray, or DataView. Received type number (1)
// TypeError ERR_CRYPTO_INVALID_DIGEST Invalid digest: nothing
// TypeError ERR_INVALID_ARG_TYPE The "digest" argument must be of type string. Received undefined
// tick
// [ null, <Buffer 2f b1 51 da 5b f7 a4 4c> ]
// immediate
// null <Buffer e9 a6 d2 1b be d6 d7 bc>
