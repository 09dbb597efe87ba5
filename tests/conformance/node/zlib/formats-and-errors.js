// The synchronous forms, with their options and errors.
const zlib = require('node:zlib');

function attempt(action) {
  try {
    console.log(action());
  } catch (error) {
    console.log(error.name, error.code, error.errno, error.message);
  }
}

const text = 'hello hello hello';
const [gzipped, deflated, raw] = [zlib.gzipSync(text), zlib.deflateSync(text), zlib.deflateRawSync(text)];
console.log(gzipped.subarray(0, 10), deflated.subarray(0, 2), zlib.deflateSync('', { level: 9 }), zlib.deflateRawSync('a', { level: 0 }));
console.log(`${[zlib.gunzipSync(gzipped), zlib.inflateSync(deflated), zlib.inflateRawSync(raw), zlib.unzipSync(gzipped), zlib.unzipSync(deflated, {})]}`);
console.log(zlib.crc32(text), zlib.crc32(Buffer.from('b'), zlib.crc32('a')), zlib.Z_FINISH, zlib.codes[-3], zlib.constants.BROTLI_OPERATION_FLUSH);

const long = Buffer.from(Array.from({ length: 5000 }, (_, i) => i * i).join());
for (const options of [{ level: 1 }, { windowBits: 9 }, { memLevel: 1, chunkSize: 64 }, { strategy: zlib.constants.Z_RLE }, { level: NaN }]) {
  console.log(zlib.gunzipSync(zlib.gzipSync(long, options), options).equals(long));
}
console.log(zlib.inflateRawSync(zlib.deflateRawSync(long, { windowBits: 8 })).equals(long));

const dictionary = Buffer.from('hello ');
const primed = zlib.deflateSync(text, { dictionary });
const damaged = Buffer.from(gzipped).fill(1, gzipped.length - 8, gzipped.length - 4);
for (const action of [
  () => zlib.inflateSync(primed, { dictionary }),
  () => zlib.inflateRawSync(zlib.deflateRawSync(text, { dictionary }), { dictionary }),
  () => zlib.inflateSync(primed),
  () => zlib.inflateSync(primed, { dictionary: Buffer.from('other') }),
  () => zlib.unzipSync(Buffer.concat([gzipped, gzipped, Buffer.alloc(3)])),
  () => zlib.unzipSync(Buffer.concat([deflated, deflated])),
  () => zlib.gunzipSync(Buffer.concat([gzipped, Buffer.from('junk')])),
  () => zlib.gunzipSync(Buffer.concat([gzipped, gzipped]), { rejectGarbageAfterEnd: true }),
  () => zlib.gunzipSync(gzipped.subarray(0, -4)),
  () => zlib.gunzipSync(gzipped.subarray(0, -4), { finishFlush: zlib.constants.Z_SYNC_FLUSH }),
  () => zlib.gunzipSync(damaged),
  () => zlib.gunzipSync(deflated),
  () => zlib.gunzipSync(''),
  () => zlib.inflateSync(gzipped),
  () => zlib.inflateRawSync(Buffer.from([7, 0])),
  () => zlib.inflateRawSync(zlib.deflateRawSync(text, { dictionary: Buffer.from(text) })),
  () => zlib.inflateSync(deflated, { windowBits: 9 }),
  () => zlib.gunzipSync(gzipped, { maxOutputLength: 5 }),
  () => zlib.gzipSync(text, { info: true }).engine.bytesWritten,
  () => zlib.gzipSync(1),
  () => zlib.gzip(text),
  () => zlib.crc32(1),
]) attempt(() => `${action()}`);
for (const options of [{ level: 10 }, { level: '1' }, { memLevel: Infinity }, { chunkSize: 1 }, { windowBits: 8 }, { flush: 9 }, { dictionary: 'a' }]) {
  attempt(() => zlib.createGzip(options));
}

// == outcome (exit 0)
// <Buffer 1f 8b 08 00 00 00 00 00 00 03> <Buffer 78 9c> <Buffer 78 da 03 00 00 00 00 01> <Buffer 01 01 00 fe ff 61>
// hello hello hello,hello hello hello,hello hello hello,hello hello hello,hello hello hello
// 3858335872 2659403885 4 Z_DATA_ERROR 1
// true
// true
// true
// true
// true
// true
// hello hello hello
// hello hello hello
// Error Z_NEED_DICT 2 Missing dictionary
// Error Z_NEED_DICT 2 Bad dictionary
// hello hello hellohello hello hello
// hello hello hello
// Error Z_DATA_ERROR -3 incorrect header check
// TypeError ERR_TRAILING_JUNK_AFTER_STREAM_END undefined Trailing junk found after the end of the compressed stream
// Error Z_BUF_ERROR -5 unexpected end of file
// hello hello hello
// Error Z_DATA_ERROR -3 incorrect data check
// Error Z_DATA_ERROR -3 incorrect header check
// Error Z_BUF_ERROR -5 unexpected end of file
// Error Z_DATA_ERROR -3 incorrect header check
// Error Z_DATA_ERROR -3 invalid block type
// Error Z_DATA_ERROR -3 invalid distance too far back
// Error Z_DATA_ERROR -3 invalid window size
// RangeError ERR_BUFFER_TOO_LARGE undefined Cannot create a Buffer larger than 5 bytes
// 17
// TypeError ERR_INVALID_ARG_TYPE undefined The "buffer" argument must be of type string or an instance of Buffer, TypedArray, DataView, or ArrayBuffer. Received type number (1)
// TypeError ERR_INVALID_ARG_TYPE undefined The "callback" argument must be of type function. Received undefined
// TypeError ERR_INVALID_ARG_TYPE undefined The "data" argument must be of type string or an instance of Buffer, TypedArray, or DataView. Received type number (1)
// RangeError ERR_OUT_OF_RANGE undefined The value of "options.level" is out of range. It must be >= -1 and <= 9. Received 10
// TypeError ERR_INVALID_ARG_TYPE undefined The "options.level" property must be of type number. Received type string ('1')
// RangeError ERR_OUT_OF_RANGE undefined The value of "options.memLevel" is out of range. It must be a finite number. Received Infinity
// RangeError ERR_OUT_OF_RANGE undefined The value of "options.chunkSize" is out of range. It must be >= 64. Received 1
// RangeError ERR_OUT_OF_RANGE undefined The value of "options.windowBits" is out of range. It must be >= 9 and <= 15. Received 8
// RangeError ERR_OUT_OF_RANGE undefined The value of "options.flush" is out of range. It must be >= 0 and <= 5. Received 9
// TypeError ERR_INVALID_ARG_TYPE undefined The "options.dictionary" property must be an instance of Buffer, TypedArray, DataView, or ArrayBuffer. Received type string ('a')
