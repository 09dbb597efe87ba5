// Stats and Dirent.

const constants = require('./constants');

const COUNTS = ['dev', 'mode', 'nlink', 'uid', 'gid', 'rdev', 'blksize', 'ino', 'size', 'blocks'];
const TIMES = ['atime', 'mtime', 'ctime', 'birthtime'];
const TYPE = Symbol('type');

/** Each type test, with the suffixes of its constants for a mode and for a directory entry. */
const KINDS = [
  ['isFile', 'REG', 'FILE'], ['isDirectory', 'DIR', 'DIR'], ['isSymbolicLink', 'LNK', 'LINK'],
  ['isFIFO', 'IFO', 'FIFO'], ['isSocket', 'SOCK', 'SOCKET'],
  ['isCharacterDevice', 'CHR', 'CHAR'], ['isBlockDevice', 'BLK', 'BLOCK'],
].map(([method, mode, entry]) =>
  ({ method, bits: constants[`S_IF${mode}`], type: constants[`UV_DIRENT_${entry}`] }));

class StatsBase {}
class Stats extends StatsBase {}
class BigIntStats extends StatsBase {}

class Dirent {
  /**
   * @param {unknown} name
   * @param {number} type
   * @param {unknown} parentPath
   */
  constructor(name, type, parentPath) {
    Object.assign(this, { name, parentPath, [TYPE]: type });
  }
}

/** @type {(Class: Function, name: string, value: (this: any) => boolean) => void} */
const addMethod = (Class, name, value) =>
  Object.defineProperty(Class.prototype, name, { value, writable: true, configurable: true });

for (const { method, bits, type } of KINDS) {
  addMethod(StatsBase, method, function () { return (Number(this.mode) & constants.S_IFMT) === bits; });
  addMethod(Dirent, method, function () { return this[TYPE] === type; });
}

for (const time of TIMES) {
  Object.defineProperty(StatsBase.prototype, time, {
    get() {
      return (this[time] = new Date(Math.round(Number(this[`${time}Ms`]))));
    },
    set(value) {
      Object.defineProperty(this, time, { value, writable: true, configurable: true, enumerable: true });
    },
    configurable: true,
    enumerable: true,
  });
}

/** @type {(fields: string[], isBig?: boolean) => any} */
function toStats(fields, isBig) {
  /** @type {any} */
  const stats = isBig ? new BigIntStats() : new Stats();
  COUNTS.forEach((name, index) => (stats[name] = isBig ? BigInt(fields[index]) : Number(fields[index])));
  const nanos = fields.slice(COUNTS.length).map(BigInt);
  /** @param {bigint} time */
  const millis = (time) =>
    (isBig ? time / 1000000n : Number(time / 1000000000n) * 1e3 + Number(time % 1000000000n) / 1e6);
  TIMES.forEach((name, index) => (stats[`${name}Ms`] = millis(nanos[index])));
  if (isBig) TIMES.forEach((name, index) => (stats[`${name}Ns`] = nanos[index]));
  return stats;
}

/** @type {(name: unknown, modeBits: number, parentPath: unknown) => Dirent} */
const toDirent = (name, modeBits, parentPath) =>
  new Dirent(name, KINDS.find(({ bits }) => bits === modeBits)?.type ?? constants.UV_DIRENT_UNKNOWN, parentPath);

module.exports = { Dirent, Stats, toDirent, toStats };
