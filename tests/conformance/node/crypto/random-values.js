// The shapes of random values, and when each asynchronous form calls back.
const crypto = require('node:crypto');

function attempt(action) {
  try {
    console.log(action());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
}

const words = crypto.randomFillSync(new Uint32Array(6), 2, 3);
console.log(Array.from(words, Boolean), crypto.randomBytes(2.5).length, crypto.randomFillSync(new ArrayBuffer(3)).byteLength);
console.log(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/.test(crypto.randomUUID()));
console.log(crypto.randomUUID() === crypto.randomUUID(), crypto.randomUUIDv7()[14], crypto.getRandomValues(words) === words);
attempt(() => crypto.randomBytes(-1));
attempt(() => crypto.randomBytes(1, 'callback'));
attempt(() => crypto.randomFillSync('text'));
attempt(() => crypto.randomFillSync(new Uint16Array(2), 3));
attempt(() => crypto.randomFillSync(new Uint16Array(2), 1, 2));
attempt(() => crypto.randomInt(1.5));
attempt(() => crypto.randomInt(3, 3));
attempt(() => crypto.randomInt(-1, 2 ** 48));
attempt(() => crypto.randomUUID(1));
attempt(() => crypto.getRandomValues(new Float32Array(1)));
attempt(() => crypto.getRandomValues(new Uint8Array(65537)));

crypto.randomBytes(0, (error, bytes) => console.log('nothing to fill', error, bytes));
crypto.randomInt(1, (...results) => console.log('the first integer waits for the pool', results));
crypto.randomInt(7, 8, (...results) => {
  console.log('so does the second', results);
  crypto.randomInt(1, () => console.log('a later one takes a tick'));
  process.nextTick(() => console.log('tick'));
  console.log([...new Set(Array.from({ length: 300 }, () => crypto.randomInt(-1, 2)))].sort());
  crypto.randomFill(new Uint32Array(3), 1, (error, filled) => {
    console.log(error, Array.from(filled, Boolean));
    crypto.randomBytes(4, (error, bytes) => console.log(error, bytes.length));
  });
});
Promise.resolve().then(() => console.log('microtask'));

// == outcome (exit 0)
// [ false, false, true, true, true, false ] 2 3
// true
// false 7 true
// RangeError ERR_OUT_OF_RANGE The value of "size" is out of range. It must be >= 0 && <= 2147483647. Received -1
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received type string ('callback')
// TypeError ERR_INVALID_ARG_TYPE The "buf" argument must be an instance of ArrayBuffer or ArrayBufferView. Received type string ('text')
// RangeError ERR_OUT_OF_RANGE The value of "offset" is out of range. It must be >= 0 && <= 4. Received 6
// RangeError ERR_OUT_OF_RANGE The value of "size + offset" is out of range. It must be <= 4. Received 6
// TypeError ERR_INVALID_ARG_TYPE The "max" argument must be a safe integer. Received type number (1.5)
// RangeError ERR_OUT_OF_RANGE The value of "max" is out of range. It must be greater than the value of "min" (3). Received 3
// RangeError ERR_OUT_OF_RANGE The value of "max - min" is out of range. It must be <= 281474976710655. Received 281_474_976_710_657
// TypeError ERR_INVALID_ARG_TYPE The "options" argument must be of type object. Received type number (1)
// TypeMismatchError 17 The data argument must be an integer-type TypedArray
// QuotaExceededError 22 The requested length exceeds 65,536 bytes
// nothing to fill null <Buffer >
// microtask
// the first integer waits for the pool [ undefined, 0 ]
// so does the second [ undefined, 7 ]
// [ -1, 0, 1 ]
// a later one takes a tick
// tick
// null [ false, true, true ]
// null 4
