// `subtle.digest` is a pool job, and rejects a wrong argument at once.
import { subtle, webcrypto, createHash, constants } from 'node:crypto';

function attempt(action) {
  try {
    console.log(action());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
}

console.log(webcrypto, `${subtle}`, webcrypto.subtle === subtle, typeof subtle.digest, constants.RSA_PKCS1_PADDING);
console.log(webcrypto.randomUUID().length, webcrypto.getRandomValues(new BigInt64Array(2)).length);
attempt(() => webcrypto.getRandomValues([]));
attempt(() => webcrypto.randomUUID.call({}));

const data = Buffer.from('abc');
for (const args of [[], ['MD5', data], ['SHA-1', 'text'], [{}, data], ['SHA-1', new Uint8Array(new SharedArrayBuffer(1))]]) {
  subtle.digest(...args).catch((error) => console.log(error.name, error.code, error.message));
}
queueMicrotask(() => console.log('microtask'));
for (const name of ['SHA-1', 'sha-256', { name: 'SHA-512' }]) console.log(Buffer.from(await subtle.digest(name, data)).toString('base64'));
console.log(createHash('sha1').update(data).digest('base64'));

// == outcome (exit 0)
// Crypto {} [object SubtleCrypto] true function 1
// 36 2
// TypeError ERR_INVALID_ARG_TYPE Failed to execute 'getRandomValues' on 'Crypto': 1st argument is not an ArrayBufferView.
// TypeError ERR_INVALID_THIS Value of "this" must be of type Crypto
// TypeError ERR_MISSING_ARGS Failed to execute 'digest' on 'SubtleCrypto': 2 arguments required, but only 0 present.
// NotSupportedError 9 Unrecognized algorithm name
// TypeError ERR_INVALID_ARG_TYPE Failed to execute 'digest' on 'SubtleCrypto': 2nd argument is not instance of ArrayBuffer, Buffer, TypedArray, or DataView.
// TypeError ERR_MISSING_OPTION Failed to normalize algorithm: passed algorithm cannot be converted to 'Algorithm' because 'name' is required in 'Algorithm'.
// TypeError ERR_INVALID_ARG_TYPE Failed to execute 'digest' on 'SubtleCrypto': 2nd argument is a view on a SharedArrayBuffer, which is not allowed.
// microtask
// qZk+NkcGgWq6PiVxeFDCbJzQ2J0=
// ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0=
// 3a81oZNherrMQXNJriBBMRLm+k6JqX6iCp7u5ktV05ohkpkqJ0/BqDa6PCOj/uu9RU1EI2Q86A4qmslPpUyknw==
// qZk+NkcGgWq6PiVxeFDCbJzQ2J0=
