// Operations on an open file.

const { validateObject } = require('../../../shared/validate');
const {
  encode, toBytes, toDescriptor, toFlags, toInteger, toMode, toOwner, toPath, toSeconds,
} = require('./arguments');

const errors = () => require('../../../shared/errors');

/** @type {(value: any, name: string, limit: number) => number} */
function within(value, name, limit) {
  if (value > limit) throw errors().outOfRange(name, `<= ${limit}`, value);
  if (value < 0) throw errors().outOfRange(name, '>= 0', value);
  return toInteger(value, name);
}

/**
 * Any value that is not a valid offset means the descriptor's current position.
 * @param {any} position
 */
const toPosition = (position) =>
  ((Number.isSafeInteger(position) || typeof position === 'bigint') && position >= 0 ? Number(position) : undefined);

/** @param {any} position */
function toCheckedPosition(position) {
  if (typeof position === 'number') toInteger(position, 'position', -1);
  else if (typeof (position ?? 0n) !== 'bigint') {
    throw errors().invalidArgType('position', ['integer', 'bigint'], position);
  }
  return toPosition(position);
}

/** @param {unknown} buffers */
function toViews(buffers) {
  if (Array.isArray(buffers) && buffers.every(ArrayBuffer.isView)) return buffers.map((it) => toBytes(it, 'buffers'));
  throw errors().invalidArgType('buffers', 'ArrayBufferView[]', buffers);
}

/**
 * The sync form of a read or write returns the count alone. The other forms return the count and the buffer.
 * @type {(form: string, result: Record<string, unknown>) => unknown}
 */
const ioResult = (form, result) => (form === 'sync' ? Object.values(result)[0] : { __proto__: null, ...result });

/** @type {Record<string, import('./forms').Operation>} */
module.exports = {
  *open(_, path, flags, mode) {
    return yield { call: 'open', path: toPath(path), flags: toFlags(flags), mode: toMode(mode, 0o666) };
  },

  *close(_, fd) {
    yield { call: 'close', fd: toDescriptor(fd) };
  },

  *read(form, fd, ...args) {
    toDescriptor(fd);
    let [buffer, offset, length, position] = args;
    if (form !== 'sync' && args.length < 2 && !ArrayBuffer.isView(buffer)) {
      if (buffer !== undefined && buffer !== null) validateObject(buffer, 'options');
      ({ buffer = require('../../buffer').Buffer.alloc(16384), offset, length, position } = buffer ?? {});
    } else if (typeof offset === 'object' && offset !== null) {
      ({ offset, length, position } = offset);
    }
    const bytes = toBytes(buffer, 'buffer');
    offset = toInteger(offset ?? 0, 'offset', 0);
    length = (length ?? bytes.length - offset) | 0;
    position = toCheckedPosition(position);
    if (length === 0) return ioResult(form, { bytesRead: 0, buffer });
    if (bytes.length === 0) throw errors().invalidArgValue('buffer', buffer, 'is empty and cannot be written');
    const read = yield { call: 'read', fd, length: within(length, 'length', bytes.length - offset), position };
    bytes.set(read, offset);
    return ioResult(form, { bytesRead: read.length, buffer });
  },

  *readv(form, fd, buffers, position) {
    const views = toViews(buffers);
    const length = views.reduce((sum, view) => sum + view.length, 0);
    const read = yield { call: 'read', fd: toDescriptor(fd), length, position: toPosition(position) };
    let start = 0;
    for (const view of views) view.set(read.subarray(start, (start += view.length)));
    return ioResult(form, { bytesRead: read.length, buffers });
  },

  *write(form, fd, buffer, ...args) {
    toDescriptor(fd);
    let [offset, length, position] = args;
    let data = encode(buffer, 'buffer', typeof args[1] === 'string' ? args[1] : undefined);
    if (typeof buffer === 'string') {
      position = args[0];
    } else {
      if (typeof offset === 'object' && offset !== null) ({ offset, length, position } = offset);
      data = data.subarray(within(toInteger(offset ?? 0, 'offset', 0), 'offset', data.length));
      if (typeof length === 'number') data = data.subarray(0, within(length, 'length', data.length));
    }
    if (form === 'promise' && buffer.byteLength === 0) return ioResult(form, { bytesWritten: 0, buffer });
    return ioResult(form, { bytesWritten: yield { call: 'write', fd, data, position: toPosition(position) }, buffer });
  },

  *writev(form, fd, buffers, position) {
    toDescriptor(fd);
    const data = require('../../buffer').Buffer.concat(toViews(buffers));
    const bytesWritten = buffers.length > 0 ? yield { call: 'write', fd, data, position: toPosition(position) } : 0;
    return ioResult(form, { bytesWritten, buffers });
  },

  *fstat(_, fd, options) {
    return require('./stats').toStats(yield { call: 'fstat', fd: toDescriptor(fd), isBig: Boolean(options?.bigint) });
  },

  *fsync(_, fd) {
    yield { call: 'fsync', fd: toDescriptor(fd) };
  },

  *fdatasync(_, fd) {
    yield { call: 'fdatasync', fd: toDescriptor(fd) };
  },

  *ftruncate(_, fd, length = 0) {
    yield { call: 'ftruncate', length: Math.max(0, toInteger(length, 'len')), fd: toDescriptor(fd) };
  },

  *fchmod(_, fd, mode) {
    yield { call: 'fchmod', mode: toMode(mode), fd: toDescriptor(fd) };
  },

  *fchown(_, fd, uid, gid) {
    yield { call: 'fchown', ...toOwner(uid, gid), fd: toDescriptor(fd) };
  },

  *futimes(_, fd, atime, mtime) {
    yield { call: 'futime', atime: toSeconds(atime, 'atime'), mtime: toSeconds(mtime, 'mtime'), fd: toDescriptor(fd) };
  },
};
