// slice and from(ArrayBuffer) share memory; the rest copy. Bad arguments fail with Node's errors.
const attempt = (run) => {
  try {
    console.log(run());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
};
const text = Buffer.from('abcabc');
text.slice(-2)[0] = 0x42;
Buffer.from(text)[0] = 0;
console.log(String(text), JSON.stringify(text), text.map((byte) => byte + 1), Buffer.alloc(52), Buffer.alloc(0));
const memory = new ArrayBuffer(4);
Buffer.from(memory, 1, 2).fill(7);
console.log(new Uint8Array(memory), Buffer.from(new Uint16Array([1, 258])), Buffer.copyBytesFrom(new Uint16Array([1, 258]), 1));
for (const sought of ['a', 'bc', '', 'x', 99, 355, Buffer.from('ca')]) {
  const offsets = [undefined, null, 1, 4, -3, -9, 9];
  console.log(offsets.map((at) => text.indexOf(sought, at)).join(), offsets.map((at) => text.lastIndexOf(sought, at)).join());
}
console.log(Buffer.from('\u6100\u0100a', 'utf16le').indexOf('a', 'utf16le'));
[
  () => Buffer.concat([text, new Uint8Array([1])], 9),
  () => Buffer.concat([text, text], 7),
  () => Buffer.concat([text, 'a']),
  () => Buffer.alloc(7, 'abc'),
  () => Buffer.alloc(5).fill('0102', 1, 'hex'),
  () => Buffer.alloc(2, 'zz', 'hex'),
  () => Buffer.alloc(2).fill(1, 0, 3),
  () => Buffer.alloc(-1),
  () => Buffer.alloc('1'),
  () => Buffer.from(1),
  () => Buffer.from(text.toJSON()),
  () => Buffer.from(new String('a')),
  () => Buffer.from(memory, 5),
  () => [text.copy(text, 1, 0, 4), String(text), text.copy(Buffer.alloc(2), 1)],
  () => text.copy(text, -1),
  () => [text.compare(text, 1), text.compare(text, 0, 0), Buffer.compare(Buffer.of(1), Buffer.of(1, 0)), text.equals(text)],
  () => text.equals('a'),
  () => text.indexOf({}),
  () => Buffer.of(1, 2, 3, 4).swap16().swap32(),
  () => text.swap32(),
].forEach(attempt);

// == outcome (exit 0)
// abcaBc {"type":"Buffer","data":[97,98,99,97,66,99]} <Buffer 62 63 64 62 43 64> <Buffer 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 ... 2 more bytes> <Buffer >
// Uint8Array(4) [ 0, 7, 7, 0 ] <Buffer 01 02> <Buffer 02 01>
// 0,0,3,-1,3,0,-1 3,0,0,3,3,-1,3
// 1,1,1,-1,-1,1,-1 1,-1,1,1,1,-1,1
// 0,0,1,4,3,0,6 6,0,1,4,3,0,6
// -1,-1,-1,-1,-1,-1,-1 -1,-1,-1,-1,-1,-1,-1
// 2,2,2,5,5,2,-1 5,-1,-1,2,2,-1,5
// 2,2,2,5,5,2,-1 5,-1,-1,2,2,-1,5
// 2,2,2,-1,-1,2,-1 2,-1,-1,2,2,-1,2
// 4
// <Buffer 61 62 63 61 42 63 01 00 00>
// <Buffer 61 62 63 61 42 63 61>
// TypeError ERR_INVALID_ARG_TYPE The "list[1]" argument must be an instance of Buffer or Uint8Array. Received type string ('a')
// <Buffer 61 62 63 61 62 63 61>
// <Buffer 00 01 02 01 02>
// TypeError ERR_INVALID_ARG_VALUE The argument 'value' is invalid. Received 'zz'
// RangeError ERR_OUT_OF_RANGE The value of "end" is out of range. It must be >= 0 && <= 2. Received 3
// RangeError ERR_OUT_OF_RANGE The value of "size" is out of range. It must be >= 0 && <= 9007199254740991. Received -1
// TypeError ERR_INVALID_ARG_TYPE The "size" argument must be of type number. Received type string ('1')
// TypeError ERR_INVALID_ARG_TYPE The first argument must be of type string or an instance of Buffer, ArrayBuffer, or Array or an Array-like Object. Received type number (1)
// <Buffer 61 62 63 61 42 63>
// <Buffer 61>
// RangeError ERR_BUFFER_OUT_OF_BOUNDS "offset" is outside of buffer bounds
// [ 4, 'aabcac', 1 ]
// RangeError ERR_OUT_OF_RANGE The value of "targetStart" is out of range. It must be >= 0. Received -1
// [ -1, 1, -1, true ]
// TypeError ERR_INVALID_ARG_TYPE The "otherBuffer" argument must be an instance of Buffer or Uint8Array. Received type string ('a')
// TypeError ERR_INVALID_ARG_TYPE The "value" argument must be one of type number or string or an instance of Buffer or Uint8Array. Received an instance of Object
// <Buffer 03 04 01 02>
// RangeError ERR_INVALID_BUFFER_SIZE Buffer size must be a multiple of 32-bits
