// fs.ReadStream and fs.WriteStream.

const { Buffer } = require('../../buffer');
const fs = require('../../fs');
const { Readable, Writable, finished } = { ...require('../../stream') };
const { nodeError, outOfRange } = require('../../../shared/errors');
const { toDescriptor, toInteger, toOptions, toPath } = require('./arguments');

/** @typedef {(error?: any, ...values: any[]) => void} Callback */

/** The key of the stream's file state: the `fs` functions to call, and whether a call is in progress. */
const FILE = Symbol('file');

/**
 * A FileHandle's methods in the shape of the callback forms.
 * @param {any} handle
 */
function callsOf(handle) {
  /** @type {(method: string) => (fd: number, ...args: any[]) => void} */
  const calling = (method) => (_, ...args) => {
    const callback = args.pop();
    handle[method](...args)
      .then((/** @type {any} */ result) => callback(null, ...Object.values(result ?? {})), callback);
  };
  const [read, write, writev, fsync, close] = ['read', 'write', 'writev', 'sync', 'close'].map(calling);
  return { read, write, writev, fsync, close };
}

/** @type {(stream: any, path: unknown, options: Record<string, any>, defaultFlags: string) => void} */
function attach(stream, path, options, defaultFlags) {
  const { fd, flags = defaultFlags, mode = 0o666, start, flush } = options;
  const isHandle = typeof fd === 'object' && fd !== null;
  stream[FILE] = { calls: isHandle ? callsOf(fd) : options.fs ?? fs, flush, isBusy: false, whenIdle: undefined };
  if (fd === undefined || fd === null) Object.assign(stream, { fd: null, path: toPath(path), flags, mode });
  else stream.fd = toDescriptor(isHandle ? fd.fd : fd);
  if (isHandle) fd.on('close', () => stream.close());
  stream.pos = stream.start = start === undefined ? start : toInteger(start, 'start', 0);
}

/**
 * Makes one call. A stream that is destroyed meanwhile closes its file afterwards.
 * @type {(stream: any, name: string, args: unknown[], callback: Callback) => void}
 */
function transfer(stream, name, args, callback) {
  const file = stream[FILE];
  file.isBusy = true;
  file.calls[name](stream.fd, ...args, stream.pos, (/** @type {unknown} */ error, /** @type {number} */ count) => {
    file.isBusy = false;
    if (!error && stream.pos !== undefined) stream.pos += count;
    const { whenIdle } = file;
    callback(error, count);
    whenIdle?.(error);
  });
}

/** @type {ThisType<any> & Record<string, any>} */
const shared = {
  /** @param {Callback} callback */
  _construct(callback) {
    if (typeof this.fd === 'number') return callback();
    const { calls } = this[FILE];
    calls.open(this.path, this.flags, this.mode, (/** @type {unknown} */ error, /** @type {number} */ fd) => {
      if (error) return callback(error);
      this.fd = fd;
      callback();
      this.emit('open', fd);
      this.emit('ready');
    });
  },

  /** @type {(this: any, error: unknown, callback: Callback) => void} */
  _destroy(error, callback) {
    const file = this[FILE];
    if (file.isBusy) {
      file.whenIdle = (/** @type {unknown} */ ioError) => shared._destroy.call(this, error || ioError, callback);
      return;
    }
    if (this.fd === null) return callback(error);
    /** @type {Callback} */
    const close = (flushError) => {
      file.calls.close(this.fd, (/** @type {unknown} */ closeError) => callback(closeError || flushError || error));
      this.fd = null;
    };
    if (file.flush) file.calls.fsync(this.fd, close);
    else close();
  },

  get pending() {
    return this.fd === null;
  },
};

/**
 * A constructor that, like Node's, works without `new` and as the base of an old-style class.
 * @param {string} name
 * @param {any} Base
 * @param {(stream: any, path: unknown, options: Record<string, any>) => object} prepare Returns options for the base.
 * @param {ThisType<any> & object} methods
 */
function defineStream(name, Base, prepare, methods) {
  /** @type {any} */
  const Class = /** @this {any} */ function (/** @type {unknown} */ path, /** @type {unknown} */ given) {
    if (!(this instanceof Class)) return new Class(path, given);
    const options = toOptions(given);
    Base.call(this, { ...options, autoDestroy: options.autoClose ?? true, ...prepare(this, path, options) });
    if (Base === Writable && options.encoding) this.setDefaultEncoding(options.encoding);
  };
  Object.setPrototypeOf(Object.defineProperty(Class, 'name', { value: name }), Base);
  Object.setPrototypeOf(Class.prototype, Base.prototype);
  for (const part of [shared, methods]) {
    Object.defineProperties(Class.prototype, Object.getOwnPropertyDescriptors(part));
  }
  return Class;
}

const ReadStream = defineStream('ReadStream', Readable, (stream, path, options) => {
  const { start, end = Infinity, highWaterMark = 64 * 1024 } = options;
  attach(stream, path, options, 'r');
  if (end !== Infinity) toInteger(end, 'end', 0);
  if (start > end) throw outOfRange('start', `<= "end" (here: ${end})`, start);
  Object.assign(stream, { end, bytesRead: 0 });
  return { highWaterMark };
}, {
  /** @param {number} wanted */
  _read(wanted) {
    const length = Math.min(wanted, this.end + 1 - (this.pos ?? this.bytesRead));
    if (length <= 0) return void this.push(null);
    const buffer = Buffer.allocUnsafeSlow(length);
    transfer(this, 'read', [buffer, 0, length], (error, count) => {
      if (this.destroyed) return;
      if (error) return void (this._readableState.autoDestroy ? this.destroy(error) : this.emit('error', error));
      this.bytesRead += count;
      this.push(count === 0 ? null : count === length ? buffer : Buffer.from(buffer.subarray(0, count)));
    });
  },

  /** @param {Callback} [callback] */
  close(callback) {
    if (typeof callback === 'function') finished(this, callback);
    this.destroy();
  },
});

/** How often in a row a file may take nothing before the stream gives up. */
const MAX_RETRIES = 5;

/**
 * Writes again whatever the file does not take.
 * @type {(stream: any, name: 'write' | 'writev', chunks: Uint8Array[], callback: Callback, retries?: number) => void}
 */
function writeAll(stream, name, chunks, callback, retries = 0) {
  transfer(stream, name, name === 'write' ? [chunks[0], 0, chunks[0].length] : [chunks], (error, count) => {
    if (error && error.code !== 'EAGAIN') return callback(error);
    if (stream.destroyed) {
      return callback(nodeError(Error, 'ERR_STREAM_DESTROYED', `Cannot call ${name} after a stream was destroyed`));
    }
    if (error) count = 0;
    stream.bytesWritten += count;
    if (count >= chunks.reduce((sum, chunk) => sum + chunk.length, 0)) return callback(null);
    if (count === 0 && retries === MAX_RETRIES) {
      const failure = nodeError(Error, 'ERR_SYSTEM_ERROR', `A system error occurred: ${name} failed`);
      return callback(Object.assign(failure, { name: 'SystemError', info: `${name} failed` }));
    }
    const rest = (chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)).subarray(count);
    writeAll(stream, name, [rest], callback, count === 0 ? retries + 1 : 0);
  });
}

const WriteStream = defineStream('WriteStream', Writable, (stream, path, options) => {
  attach(stream, path, options, 'w');
  stream.bytesWritten = 0;
  if (!stream[FILE].calls.writev) stream._writev = null;
  return { decodeStrings: true };
}, {
  /** @type {(this: any, data: Uint8Array, encoding: string, callback: Callback) => void} */
  _write(data, _encoding, callback) {
    writeAll(this, 'write', [data], callback);
  },

  /** @type {(this: any, writes: { chunk: Uint8Array }[], callback: Callback) => void} */
  _writev(writes, callback) {
    writeAll(this, 'writev', writes.map(({ chunk }) => chunk), callback);
  },

  /** @param {Callback} [callback] */
  close(callback) {
    if (callback && this.closed) return require('../ticks').nextTick(callback);
    if (callback) this.on('close', callback);
    if (!this._writableState.autoDestroy) this.on('finish', () => this.destroy());
    this.end();
  },
});

module.exports = { ReadStream, WriteStream };
