// Dir, which opendir gives. The disk lists a directory at once, but Node takes a pool job for each batch of entries.

const { nodeError } = require('../../../shared/errors');
const { validateFunction } = require('../../../shared/validate');
const { nextTick } = require('../ticks');
const { decode, textOf } = require('./arguments');
const { callbackForm, syncForm } = require('./forms');
const { toDirent } = require('./stats');

/**
 * @typedef {[name: Uint8Array, kind: number]} Entry
 * @typedef {{ path: string | Uint8Array, entries: Entry[] }} Listing What is left of one directory.
 * @typedef {(error: any, value?: any) => void} Callback
 */

/** @type {import('./forms').Operation} */
function* single(_, request) {
  return yield request;
}

const perform = syncForm('dir', single);
const startRead = callbackForm('Dir.read', single);
const startClose = callbackForm('Dir.close', single);

const closedError = () => nodeError(Error, 'ERR_DIR_CLOSED', 'Directory handle was closed');

/** @type {(start: (callback: Callback) => void) => Promise<any>} */
const promised = (start) => new Promise((resolve, reject) => {
  start((error, value) => (error ? reject(error) : resolve(value)));
});

/**
 * @param {string} path
 * @returns {Listing}
 */
function list(path) {
  const fd = perform({ call: 'opendir', path });
  try {
    return { path, entries: perform({ call: 'readdir', fd }) };
  } finally {
    perform({ call: 'close', fd });
  }
}

class Dir {
  #fd;
  #options;
  /** @type {Listing} */
  #own;
  /** @type {Listing[]} The directories inside, which take turns. Node reads these without the pool. */
  #inner = [];
  /** @type {any[]} */
  #batch = [];
  /** @type {(() => void)[] | undefined} The calls that wait for a read, while one is under way. */
  #waiting;
  #isClosed = false;

  /**
   * @param {number} fd
   * @param {string | Uint8Array} path
   * @param {{ encoding: string, recursive: unknown, bufferSize: number }} options
   */
  constructor(fd, path, options) {
    if (fd === undefined) throw nodeError(TypeError, 'ERR_MISSING_ARGS', 'The "handle" argument must be specified');
    this.#fd = fd;
    this.#own = { path, entries: [] };
    this.#options = options;
  }

  get path() {
    if (!(#own in this)) throw nodeError(TypeError, 'ERR_INVALID_THIS', 'Value of "this" must be of type Dir');
    return this.#own.path;
  }

  /** @param {Listing} listing */
  #takeBatch({ path, entries }) {
    for (const [name, kind] of entries.splice(0, this.#options.bufferSize)) {
      this.#batch.push(toDirent(decode(name, this.#options.encoding), kind, path));
    }
  }

  /** Whether there is an entry to give without reading the directory itself. */
  #isReady() {
    const listing = this.#inner.shift();
    if (listing) this.#takeBatch(listing);
    if (listing?.entries.length) this.#inner.push(listing);
    return this.#batch.length > 0;
  }

  /** @param {Entry[]} [found] What a read of the directory has just found. */
  #next(found) {
    if (found?.length) this.#own.entries = this.#own.entries.concat(found);
    if (found) this.#takeBatch(this.#own);
    const entry = this.#batch.shift() ?? null;
    if (this.#options.recursive && entry?.isDirectory()) {
      const listing = list(require('../../path').join(textOf(entry.parentPath), textOf(entry.name)));
      if (listing.entries.length > 0) this.#inner.push(listing);
    }
    return entry;
  }

  /** @type {(callback: Callback, waitsForTick: boolean) => void} */
  #read(callback, waitsForTick) {
    if (this.#isClosed) throw closedError();
    validateFunction(callback, 'callback');
    if (this.#waiting) return void this.#waiting.push(() => this.#read(callback, waitsForTick));
    /** @param {Entry[]} [found] */
    const give = (found) => {
      let entry;
      try {
        entry = this.#next(found);
      } catch (error) {
        return callback(error);
      }
      if (waitsForTick && !found) nextTick(callback, null, entry);
      else callback(null, entry);
    };
    if (this.#isReady()) return give();
    /** @type {(() => void)[]} */
    const waiting = this.#waiting = [];
    startRead({ call: 'readdir', fd: this.#fd }, /** @type {Callback} */ (error, found) => {
      nextTick(() => {
        this.#waiting = undefined;
        for (const call of waiting) call();
      });
      if (error) callback(error);
      else give(found);
    });
  }

  #readLater() {
    return promised((callback) => this.#read(callback, false));
  }

  #assertIdle() {
    if (this.#isClosed) throw closedError();
    if (!this.#waiting) return;
    const message = 'Cannot do synchronous work on directory handle with concurrent asynchronous operations';
    throw nodeError(Error, 'ERR_DIR_CONCURRENT_OPERATION', message);
  }

  /** @param {Callback} [callback] */
  read(callback) {
    return callback === undefined ? this.#readLater() : this.#read(callback, true);
  }

  readSync() {
    this.#assertIdle();
    return this.#next(this.#isReady() ? undefined : perform({ call: 'readdir', fd: this.#fd }));
  }

  /** @type {(callback?: Callback) => Promise<void> | void} */
  close(callback) {
    if (callback === undefined) {
      return this.#isClosed ? Promise.reject(closedError()) : promised((done) => this.close(done));
    }
    validateFunction(callback, 'callback');
    if (this.#isClosed) return nextTick(callback, closedError());
    if (this.#waiting) return void this.#waiting.push(() => this.close(callback));
    this.#isClosed = true;
    startClose({ call: 'close', syscall: 'closedir', fd: this.#fd }, callback);
  }

  closeSync() {
    this.#assertIdle();
    this.#isClosed = true;
    perform({ call: 'close', syscall: 'closedir', fd: this.#fd });
  }

  async *entries() {
    try {
      for (let entry; (entry = await this.#readLater());) yield entry;
    } finally {
      await promised((done) => this.close(done));
    }
  }

  [Symbol.asyncIterator]() {
    return this.entries();
  }

  [Symbol.dispose]() {
    if (!this.#isClosed) this.closeSync();
  }

  async [Symbol.asyncDispose]() {
    if (!this.#isClosed) await this.close();
  }
}

module.exports = { Dir };
