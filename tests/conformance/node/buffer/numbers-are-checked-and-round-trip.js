// Each write* method is undone by its read*, and both check the value and the offset.
const attempt = (run) => {
  try {
    console.log(run());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
};
for (const order of ['LE', 'BE']) {
  const cases = { Int16: -2, UInt16: 258, Int32: -70000.5, Uint32: 2 ** 32 - 2, Float: 0.1, Double: -0.1, BigInt64: -(2n ** 63n), BigUInt64: 2n ** 64n - 2n };
  for (const [type, value] of Object.entries(cases)) {
    const bytes = Buffer.alloc(9);
    console.log(type, bytes['write' + type + order](value, 1), bytes, bytes['read' + type + order](1));
  }
  const bytes = Buffer.alloc(6);
  console.log(bytes['writeInt' + order](-(2 ** 40) - 3, 0, 6), bytes, bytes['readInt' + order](0, 6), bytes['readUInt' + order](1, 3));
}
const bytes = Buffer.alloc(8);
[
  () => bytes.writeUInt8(256), () => bytes.writeInt16LE(-32769), () => bytes.writeIntBE(2 ** 47, 0, 6),
  () => bytes.writeUIntBE(-1, 0, 5), () => bytes.writeBigUInt64BE(2n ** 64n), () => bytes.writeBigInt64BE(2n ** 63n),
  () => bytes.readInt32LE(5), () => bytes.readInt8(0.5), () => bytes.readInt8('0'), () => bytes.readIntLE(0, 7),
  () => Buffer.alloc(1).readDoubleBE(),
].forEach(attempt);

// == outcome (exit 0)
// Int16 3 <Buffer 00 fe ff 00 00 00 00 00 00> -2
// UInt16 3 <Buffer 00 02 01 00 00 00 00 00 00> 258
// Int32 5 <Buffer 00 90 ee fe ff 00 00 00 00> -70000
// Uint32 5 <Buffer 00 fe ff ff ff 00 00 00 00> 4294967294
// Float 5 <Buffer 00 cd cc cc 3d 00 00 00 00> 0.10000000149011612
// Double 9 <Buffer 00 9a 99 99 99 99 99 b9 bf> -0.1
// BigInt64 9 <Buffer 00 00 00 00 00 00 00 00 80> -9223372036854775808n
// BigUInt64 9 <Buffer 00 fe ff ff ff ff ff ff ff> 18446744073709551614n
// 6 <Buffer fd ff ff ff ff fe> -1099511627779 16777215
// Int16 3 <Buffer 00 ff fe 00 00 00 00 00 00> -2
// UInt16 3 <Buffer 00 01 02 00 00 00 00 00 00> 258
// Int32 5 <Buffer 00 ff fe ee 90 00 00 00 00> -70000
// Uint32 5 <Buffer 00 ff ff ff fe 00 00 00 00> 4294967294
// Float 5 <Buffer 00 3d cc cc cd 00 00 00 00> 0.10000000149011612
// Double 9 <Buffer 00 bf b9 99 99 99 99 99 9a> -0.1
// BigInt64 9 <Buffer 00 80 00 00 00 00 00 00 00> -9223372036854775808n
// BigUInt64 9 <Buffer 00 ff ff ff ff ff ff ff fe> 18446744073709551614n
// 6 <Buffer fe ff ff ff ff fd> -1099511627779 16777215
// RangeError ERR_OUT_OF_RANGE The value of "value" is out of range. It must be >= 0 and <= 255. Received 256
// RangeError ERR_OUT_OF_RANGE The value of "value" is out of range. It must be >= -32768 and <= 32767. Received -32769
// RangeError ERR_OUT_OF_RANGE The value of "value" is out of range. It must be >= -(2 ** 47) and < 2 ** 47. Received 140_737_488_355_328
// RangeError ERR_OUT_OF_RANGE The value of "value" is out of range. It must be >= 0 and < 2 ** 40. Received -1
// RangeError ERR_OUT_OF_RANGE The value of "value" is out of range. It must be >= 0n and < 2n ** 64n. Received 18_446_744_073_709_551_616n
// RangeError ERR_OUT_OF_RANGE The value of "value" is out of range. It must be >= -(2n ** 63n) and < 2n ** 63n. Received 9_223_372_036_854_775_808n
// RangeError ERR_OUT_OF_RANGE The value of "offset" is out of range. It must be >= 0 and <= 4. Received 5
// RangeError ERR_OUT_OF_RANGE The value of "offset" is out of range. It must be an integer. Received 0.5
// TypeError ERR_INVALID_ARG_TYPE The "offset" argument must be of type number. Received type string ('0')
// RangeError ERR_OUT_OF_RANGE The value of "byteLength" is out of range. It must be >= 1 and <= 6. Received 7
// RangeError ERR_BUFFER_OUT_OF_BOUNDS Attempt to access memory outside buffer bounds
