// Every algorithm under each of its names, and what a hash takes and gives.
const crypto = require('node:crypto');

function attempt(action) {
  try {
    console.log(action());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
}

const names = 'md5 ripemd160 sha1 sha224 sha256 sha384 sha512 sha512-224 sha512-256 sha3-224 sha3-256 sha3-384 sha3-512';
for (const name of names.split(' ')) {
  const hmac = crypto.createHmac(name, 'k'.repeat(200)).update('é').digest('hex');
  const key = crypto.pbkdf2Sync('password', 'salt', 3, 70, name).toString('hex');
  console.log(name, crypto.getHashes().includes(name), crypto.hash(name, 'é').slice(-16), hmac.slice(-16), key.slice(-16));
}
for (const name of ['SHA256', 'RSA-SHA256', 'sha-256', 'RSA-SHA512/256', 'rmd160']) console.log(crypto.hash(name, '', 'base64url'));

const hash = crypto.createHash('md5').update('6162', 'hex').update(new Uint16Array([1, 2, 3]).subarray(1));
const copy = hash.copy();
console.log(hash instanceof crypto.Hash, hash.update('more').digest(), copy.digest('base64'));
const hmac = crypto.createHmac('sha1', new ArrayBuffer(0));
console.log(hmac.digest('hex'), hmac.digest());
console.log(crypto.hash('md5', Buffer.from('a'), 'buffer'), crypto.hash('md5', 'a', { outputEncoding: 'base64' }));
console.log(crypto.timingSafeEqual(Buffer.from('ab'), Buffer.from('ab')), crypto.timingSafeEqual(Buffer.from('ab'), new Uint16Array(1)));

attempt(() => hash.digest());
attempt(() => hash.update('a'));
attempt(() => hash.copy());
attempt(() => crypto.createHash('nothing'));
attempt(() => crypto.createHash());
attempt(() => crypto.createHash('md5').update(1));
attempt(() => crypto.createHash('md5').update('abc', 'hex'));
attempt(() => crypto.createHash('md5', { outputLength: 3 }));
attempt(() => crypto.createHmac('nothing', 'key'));
attempt(() => crypto.createHmac('md5', 1));
attempt(() => crypto.hash('nothing', 'a'));
attempt(() => crypto.hash('md5', 'a', 'nothing'));
attempt(() => crypto.timingSafeEqual('a', 'a'));
attempt(() => crypto.timingSafeEqual(Buffer.alloc(1), Buffer.alloc(2)));

// == outcome (exit 0)
// md5 true f6fb8a999b4bc76f 3e08bd3b0d693fea 863186526e2e12bb
// ripemd160 true f20e7dc143825780 9ededf0816a253a0 dc860c0fa14ccf1d
// sha1 true 692825891ff5073d 4e8132554e380f0b 19fbfd399d434629
// sha224 true 238c1c22cb33ae66 21e381a91b25f08a d848d914a9c92b89
// sha256 true 9f1c3f6e2ba69c4c e494a53945a6c2e4 fc41ac4808208606
// sha384 true 8877a97c11160a26 7539817c9ca5e8fd 62d01520cd6457ab
// sha512 true d3350ecd88526a2c 738fea42889151ad c633cfc0641fccbc
// sha512-224 true 9ac60fa5a7ae29f3 10514f55b2c132fc f2de481d8a0b1f03
// sha512-256 true b29436baeb6b2d9e 1080f1998c8c54c2 527334faf695e70c
// sha3-224 true ff61cd0d0d1f45dd 0401f5a7a691379b a6337042de3bcdc6
// sha3-256 true 5258f161fb9dd648 17c2fa749be81a02 ed7e918ea792fe8d
// sha3-384 true 3e4e154904b5e520 a83b020dea0a2667 ea2b901d189db89d
// sha3-512 true 8980c44597feefc1 8959e4dbbcb84112 cf86f91fe5d8cebe
// 47DEQpj8HBSa-_TImW-5JCeuQeRkm5NMpJWZG3hSuFU
// 47DEQpj8HBSa-_TImW-5JCeuQeRkm5NMpJWZG3hSuFU
// 47DEQpj8HBSa-_TImW-5JCeuQeRkm5NMpJWZG3hSuFU
// xnK40e9W7Sirh8NiLFEUBpvdOte4-XN0mNDAHs7wlno
// nBGFpcXp_FRhKAiXfuj1SLIljTE
// true <Buffer 7d 75 de b1 5e 85 0b 17 8b 92 39 d4 e1 7b 14 e7> X+AKv/3HEqD3sC+f4N2FRA==
// fbdb1d1b18aa6c08324b7d64b71fb76370690e1d <Buffer >
// <Buffer 0c c1 75 b9 c0 f1 b6 a8 31 c3 99 e2 69 77 26 61> DMF1ucDxtqgxw5niaXcmYQ==
// true false
// Error ERR_CRYPTO_HASH_FINALIZED Digest already called
// Error ERR_CRYPTO_HASH_FINALIZED Digest already called
// Error ERR_CRYPTO_HASH_FINALIZED Digest already called
// Error undefined Digest method not supported
// TypeError ERR_INVALID_ARG_TYPE The "algorithm" argument must be of type string. Received undefined
// TypeError ERR_INVALID_ARG_TYPE The "data" argument must be of type string or an instance of Buffer, TypedArray, or DataView. Received type number (1)
// TypeError ERR_INVALID_ARG_VALUE The argument 'encoding' is invalid for data of length 3. Received 'hex'
// Error ERR_OSSL_EVP_NOT_XOF_OR_INVALID_LENGTH error:030000B2:digital envelope routines::not XOF or invalid length
// TypeError ERR_CRYPTO_INVALID_DIGEST Invalid digest: nothing
// TypeError ERR_INVALID_ARG_TYPE The "key" argument must be of type string or an instance of ArrayBuffer, Buffer, TypedArray, DataView, KeyObject, or CryptoKey. Received type number (1)
// Error undefined Digest method nothing is not supported
// TypeError ERR_INVALID_ARG_VALUE The argument 'outputEncoding' is invalid. Received 'nothing'
// TypeError ERR_INVALID_ARG_TYPE The "buf1" argument must be an instance of ArrayBuffer, Buffer, TypedArray, or DataView.
// RangeError ERR_CRYPTO_TIMING_SAFE_EQUAL_LENGTH Input buffers must have the same byte length
