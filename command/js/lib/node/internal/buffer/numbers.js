// A Buffer's read* and write* methods for numbers.

const { outOfBounds } = require('./methods');

const errors = () => require('../../../shared/errors');

const scratch = new DataView(new ArrayBuffer(8));

/** @type {(value: any, name: string, min: number, max: number) => Error} */
function badInteger(value, name, min, max) {
  if (typeof value !== 'number') return errors().invalidArgType(name, 'number', value);
  if (Math.floor(value) !== value) return errors().outOfRange(name, 'an integer', value);
  return max < min ? outOfBounds() : errors().outOfRange(name, `>= ${min} and <= ${max}`, value);
}

/** @type {(bytes: Uint8Array, offset: any, size: number) => void} */
function checkBounds(bytes, offset, size) {
  if (Number.isInteger(offset) && offset >= 0 && offset + size <= bytes.length) return;
  throw badInteger(offset, 'offset', 0, bytes.length - size);
}

/** @param {any} size */
function checkSize(size) {
  if (!Number.isInteger(size) || size < 1 || size > 6) throw badInteger(size, 'byteLength', 1, 6);
  return size;
}

/** @type {(value: number | bigint, size: number, isSigned: boolean) => void} */
function checkFits(value, size, isSigned) {
  const bits = size * 8 - Number(isSigned);
  const [min, limit] = [isSigned ? -(2 ** bits) : 0, 2 ** bits];
  if (!(value < min || (size === 8 ? value >= limit : value > limit - 1))) return;
  const n = size === 8 ? 'n' : '';
  const power = `2${n} ** ${bits}${n}`;
  const range = size > 4 ? `>= ${isSigned ? `-(${power})` : `0${n}`} and < ${power}` : `>= ${min} and <= ${limit - 1}`;
  throw errors().outOfRange('value', range, value);
}

/** @type {(bytes: Uint8Array, offset: number, size: number, isSigned: boolean, isLittle: boolean) => number} */
function readInteger(bytes, offset, size, isSigned, isLittle) {
  checkBounds(bytes, offset, size);
  let value = 0;
  for (let index = 0; index < size; index++) {
    value = value * 256 + bytes[offset + (isLittle ? size - 1 - index : index)];
  }
  return isSigned && value >= 2 ** (size * 8 - 1) ? value - 2 ** (size * 8) : value;
}

/** @type {(bytes: any, value: any, offset: any, size: number, isSigned: boolean, isLittle: boolean) => number} */
function writeInteger(bytes, value, offset, size, isSigned, isLittle) {
  checkFits(+value, size, isSigned);
  checkBounds(bytes, offset, size);
  for (let index = 0, rest = Math.trunc(value); index < size; index++, rest = Math.floor(rest / 256)) {
    bytes[offset + (isLittle ? index : size - 1 - index)] = rest;
  }
  return offset + size;
}

/** @typedef {{ read(this: any, ...args: any[]): unknown, write(this: any, ...args: any[]): number }} Pair */

/** @type {(size: number, isSigned: boolean, isLittle: boolean) => Pair} */
const fixedInteger = (size, isSigned, isLittle) => ({
  read(offset = 0) { return readInteger(this, offset, size, isSigned, isLittle); },
  write(value, offset = 0) { return writeInteger(this, value, offset, size, isSigned, isLittle); },
});

/** @type {(isSigned: boolean, isLittle: boolean) => Pair} */
const sizedInteger = (isSigned, isLittle) => ({
  read(offset, size) { return readInteger(this, offset, checkSize(size), isSigned, isLittle); },
  write(value, offset, size) { return writeInteger(this, value, offset, checkSize(size), isSigned, isLittle); },
});

/** @type {(type: string, size: number, isLittle: boolean) => Pair} `type` is DataView's name for it. */
const throughDataView = (type, size, isLittle) => ({
  read(offset = 0) {
    checkBounds(this, offset, size);
    for (let index = 0; index < size; index++) scratch.setUint8(index, this[offset + index]);
    return Reflect.get(scratch, `get${type}`).call(scratch, 0, isLittle);
  },
  write(value, offset = 0) {
    if (type.startsWith('Big')) checkFits(value, size, type === 'BigInt64');
    checkBounds(this, offset, size);
    Reflect.get(scratch, `set${type}`).call(scratch, 0, value, isLittle);
    for (let index = 0; index < size; index++) this[offset + index] = scratch.getUint8(index);
    return offset + size;
  },
});

/** @param {any} prototype */
exports.install = (prototype) => {
  /** @type {(name: string, pair: Pair) => void} */
  function define(name, { read, write }) {
    for (const spelling of [name, name.replace('UInt', 'Uint')]) {
      prototype[`read${spelling}`] = read;
      prototype[`write${spelling}`] = write;
    }
  }

  define('Int8', fixedInteger(1, true, true));
  define('UInt8', fixedInteger(1, false, true));
  for (const order of ['LE', 'BE']) {
    const isLittle = order === 'LE';
    for (const kind of ['Int', 'UInt']) {
      const isSigned = kind === 'Int';
      define(`${kind}${order}`, sizedInteger(isSigned, isLittle));
      define(`${kind}16${order}`, fixedInteger(2, isSigned, isLittle));
      define(`${kind}32${order}`, fixedInteger(4, isSigned, isLittle));
      define(`Big${kind}64${order}`, throughDataView(isSigned ? 'BigInt64' : 'BigUint64', 8, isLittle));
    }
    define(`Float${order}`, throughDataView('Float32', 4, isLittle));
    define(`Double${order}`, throughDataView('Float64', 8, isLittle));
  }
};
