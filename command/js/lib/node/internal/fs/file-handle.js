// FileHandle, which fs.promises.open gives.

const EventEmitter = require('../../events');
const { declareMissing } = require('../../../shared/unsupported');
const { fileHandles } = require('./arguments');
const contents = require('./whole-file');
const descriptors = require('./descriptors');
const { promiseForm } = require('./forms');

const close = promiseForm('close', descriptors.close);

class FileHandle extends EventEmitter {
  #fd;
  #running = 0;
  /** @type {Promise<void> | undefined} */
  #closing;
  /** @type {(() => void) | undefined} */
  #whenIdle;

  /** @param {number} fd */
  constructor(fd) {
    super();
    this.#fd = fd;
    fileHandles.add(this);
  }

  get fd() {
    return this.#fd;
  }

  /** Waits for the calls that are under way. */
  close = () => {
    if (this.#fd === -1) return Promise.resolve();
    if (this.#closing) return this.#closing;
    this.#closing = new Promise((resolve, reject) => {
      this.#whenIdle = () => {
        close(this.#fd).then(resolve, reject);
        this.#fd = -1;
      };
    });
    if (this.#running === 0) this.#whenIdle?.();
    this.emit('close');
    return this.#closing;
  };

  /** @param {object} [options] */
  createReadStream(options) {
    return new (require('./streams').ReadStream)(undefined, { ...options, fd: this });
  }

  /** @param {object} [options] */
  createWriteStream(options) {
    return new (require('./streams').WriteStream)(undefined, { ...options, fd: this });
  }

  /** @type {(operation: import('./forms').Operation, name: string, args: unknown[]) => Promise<unknown>} */
  async #run(operation, name, args) {
    if (this.#fd === -1) throw Object.assign(new Error('file closed'), { code: 'EBADF', syscall: name });
    this.#running++;
    try {
      return await promiseForm(name, operation)(name in contents ? this : this.#fd, ...args);
    } finally {
      if (--this.#running === 0) this.#whenIdle?.();
    }
  }

  static {
    const methods = {
      appendFile: 'writeFile', chmod: 'fchmod', datasync: 'fdatasync', sync: 'fsync', read: 'read', readv: 'readv',
      readFile: 'readFile', stat: 'fstat', truncate: 'ftruncate', utimes: 'futimes', write: 'write', writev: 'writev',
      writeFile: 'writeFile', chown: 'fchown',
    };
    for (const [method, name] of Object.entries(methods)) {
      /** @type {(this: FileHandle, ...args: unknown[]) => Promise<unknown>} */
      const value = function (...args) {
        return this.#run(contents[name] ?? descriptors[name], name, args);
      };
      Object.defineProperty(this.prototype, method, { value, writable: true, configurable: true });
    }
  }

  async [Symbol.asyncDispose]() {
    await this.close();
  }
}

declareMissing(FileHandle.prototype, 'FileHandle', 'getAsyncId readLines readableWebStream');

module.exports = { FileHandle };
