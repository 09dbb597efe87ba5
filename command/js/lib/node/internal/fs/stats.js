// Stats and Dirent.

const { isSimulated } = require('native:realm');
const constants = require('./constants');

const FIELDS = [
  'dev', 'mode', 'nlink', 'uid', 'gid', 'rdev', 'blksize', 'ino', 'size', 'blocks',
  'atimeMs', 'mtimeMs', 'ctimeMs', 'birthtimeMs',
];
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

/** @type {(Class: Function, name: string | symbol, value: (this: any) => unknown) => void} */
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

/** @type {(owner: object, key: string, value: unknown) => boolean} */
const makePlain = (owner, key, value) =>
  Reflect.defineProperty(owner, key, { value, writable: true, configurable: true, enumerable: true });

/**
 * A search varies file times only for a script that reads one. So each is a getter until it is first read.
 * @param {any} stats
 */
function watchTimes(stats) {
  for (const time of TIMES) {
    const ms = Number(stats[`${time}Ms`]);
    for (const key of [`${time}Ms`, `${time}Ns`].filter((name) => name in stats)) {
      const value = stats[key];
      Object.defineProperty(stats, key, {
        get() {
          require('native:simulation').noteFileTimeSeen(ms);
          makePlain(stats, key, value);
          return value;
        },
        set(given) {
          makePlain(this, key, given);
        },
      });
    }
  }
  return stats;
}

if (isSimulated) {
  // `inspect` calls no getters, so this reads the times for it.
  addMethod(StatsBase, Symbol.for('nodejs.util.inspect.custom'), function () {
    Object.values(this);
    return this;
  });
}

/** @type {(fields: number[] | string[]) => any} They are text if they are to be BigInts. */
function toStats(fields) {
  if (typeof fields[0] === 'number') {
    /** @type {any} */
    const stats = new Stats();
    for (let index = 0; index < FIELDS.length; index++) stats[FIELDS[index]] = fields[index];
    return isSimulated ? watchTimes(stats) : stats;
  }
  /** @type {any} */
  const stats = new BigIntStats();
  FIELDS.forEach((name, index) => (stats[name] = BigInt(fields[index])));
  for (const time of TIMES) {
    stats[`${time}Ns`] = stats[`${time}Ms`];
    stats[`${time}Ms`] /= 1000000n;
  }
  return isSimulated ? watchTimes(stats) : stats;
}

/** @type {(name: unknown, modeBits: number, parentPath: unknown) => Dirent} */
const toDirent = (name, modeBits, parentPath) =>
  new Dirent(name, KINDS.find(({ bits }) => bits === modeBits)?.type ?? constants.UV_DIRENT_UNKNOWN, parentPath);

module.exports = { Dirent, Stats, toDirent, toStats };
