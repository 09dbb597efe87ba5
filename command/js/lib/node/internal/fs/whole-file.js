// Operations on a whole file, which open and close it unless they are given an open file.

const { validateBoolean } = require('../../../shared/validate');
const { decode, encode, fileHandles, throwIfAborted, toDescriptor, toInteger, toOptions } = require('./arguments');
const { close, ftruncate, open } = { ...require('./descriptors') };

/**
 * @typedef {import('./forms').Form} Form
 * @typedef {import('./forms').Steps} Steps
 */

/**
 * @param {Form} form
 * @param {any} file A path, a descriptor or, in the promise form, a FileHandle.
 * @param {{ flag: unknown, mode?: unknown, signal?: unknown }} options
 * @param {(fd: number) => Steps} use
 * @returns {Steps}
 */
function* withFile(form, file, { flag, mode, signal }, use) {
  throwIfAborted(signal);
  if (form === 'promise' ? fileHandles.has(file) : file === (file | 0)) {
    return yield* use(toDescriptor(file.fd ?? file));
  }
  const fd = yield* open(form, file, flag, mode);
  try {
    return yield* use(fd);
  } finally {
    yield* close(form, fd);
  }
}

/** @param {any} data */
const isIterable = (data) =>
  typeof data === 'object' && data !== null && !ArrayBuffer.isView(data) &&
  (Symbol.iterator in data || Symbol.asyncIterator in data);

/** @type {(form: Form, file: unknown, data: any, options: unknown, defaultFlag: string) => Steps} */
function* write(form, file, data, options, defaultFlag) {
  const { encoding, flag, mode, flush, signal: given } = toOptions(options);
  const signal = form === 'sync' ? undefined : given;
  validateBoolean(flush ?? false, 'options.flush');
  const bytes = form === 'promise' && isIterable(data) ? undefined : encode(data, 'data', encoding);

  /** @type {(fd: number, data: Uint8Array) => Steps} */
  function* writeBytes(fd, data) {
    throwIfAborted(signal);
    yield { call: form === 'promise' ? 'writeInChunks' : 'writeAll', syscall: 'write', fd, data, signal };
  }

  /** @type {(fd: number) => Steps} */
  function* writeChunks(fd) {
    const chunks = (async function* () { yield* data; })();
    try {
      for (let next; !(next = yield chunks.next()).done;) yield* writeBytes(fd, encode(next.value, 'data', encoding));
    } finally {
      yield chunks.return();
    }
  }

  yield* withFile(form, file, { flag: flag || defaultFlag, mode, signal }, function* (fd) {
    yield* bytes ? writeBytes(fd, bytes) : writeChunks(fd);
    if (flush) yield { call: 'fsync', fd };
  });
}

/** @type {Record<string, import('./forms').Operation>} */
module.exports = {
  *readFile(form, file, options) {
    const { encoding, flag, signal: given } = toOptions(options);
    const signal = form === 'sync' ? undefined : given;
    const bytes = yield* withFile(form, file, { flag, signal }, function* (fd) {
      if (form === 'promise') throwIfAborted(signal);
      return yield { call: 'readToEnd', syscall: 'read', fd, signal };
    });
    return decode(bytes, encoding);
  },

  writeFile: (form, file, data, options) => write(form, file, data, options, 'w'),
  appendFile: (form, file, data, options) => write(form, file, data, options, 'a'),

  *truncate(form, path, length = 0) {
    toInteger(length, 'len');
    const fd = yield* open(form, path, 'r+');
    try {
      yield* ftruncate(form, fd, length);
    } finally {
      yield* close(form, fd);
    }
  },
};
