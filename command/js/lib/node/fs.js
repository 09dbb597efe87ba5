// node:fs. Each operation is described once, under internal/fs.

const { toPath } = require('./internal/fs/arguments');
const descriptors = require('./internal/fs/descriptors');
const { callbackForm, syncForm } = require('./internal/fs/forms');
const { nativeRealpath, ...paths } = { ...require('./internal/fs/paths') };
const { defineLazy } = require('../shared/lazy');
const { declareMissing } = require('../shared/unsupported');

const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');

/** @type {Record<string, any>} */
const fs = { constants: require('./internal/fs/constants') };
module.exports = fs;

const operations = {
  ...paths, ...descriptors, ...require('./internal/fs/whole-file'), ...require('./internal/fs/directories'),
};
for (const [name, operation] of Object.entries(operations)) {
  fs[name] = callbackForm(name, operation);
  fs[`${name}Sync`] = syncForm(name, operation);
}
fs.realpath.native = callbackForm('realpath', nativeRealpath);
fs.realpathSync.native = syncForm('realpath', nativeRealpath);

// These call back with a count and the buffer, and are promisified to an object of both.
for (const name of ['read', 'readv', 'write', 'writev']) {
  fs[name] = callbackForm(name, descriptors[name], (error, result) =>
    (error ? [error, 0] : [null, ...Object.values(result)]));
  const count = name.startsWith('read') ? 'bytesRead' : 'bytesWritten';
  const buffer = name.endsWith('v') ? 'buffers' : 'buffer';
  /** @param {unknown[]} args */
  const value = (...args) => new Promise((resolve, reject) => {
    fs[name](...args, (/** @type {unknown[]} */ ...[error, first, second]) =>
      (error ? reject(error) : resolve({ [count]: first, [buffer]: second })));
  });
  Object.defineProperty(fs[name], PROMISIFIED, { value, configurable: true });
}

const { access, accessSync, close: closeWithCallback } = fs;

/** @param {unknown} error */
function throwIfFailed(error) {
  if (error) throw error;
}

/** @type {(fd: number, callback?: (error: unknown) => void) => void} */
fs.close = function close(fd, callback = throwIfFailed) {
  closeWithCallback(fd, callback);
};

/** @type {(path: unknown, callback: (exists: boolean) => void) => void} */
fs.exists = function exists(path, callback) {
  require('../shared/validate').validateFunction(callback, 'cb');
  try {
    toPath(path);
  } catch {
    return callback(false);
  }
  access(path, (/** @type {unknown} */ error) => callback(!error));
};
Object.defineProperty(fs.exists, PROMISIFIED, {
  value: (/** @type {unknown} */ path) => new Promise((resolve) => fs.exists(path, resolve)),
});

/** @param {unknown} path */
fs.existsSync = function existsSync(path) {
  try {
    accessSync(path);
    return true;
  } catch {
    return false;
  }
};

const streams = () => require('./internal/fs/streams');

/** @type {(path: unknown, options?: unknown) => unknown} */
fs.createReadStream = (path, options) => new fs.ReadStream(path, options);
/** @type {(path: unknown, options?: unknown) => unknown} */
fs.createWriteStream = (path, options) => new fs.WriteStream(path, options);
fs._toUnixTimestamp = require('./internal/fs/arguments').toSeconds;

defineLazy(fs, {
  promises: () => require('./fs/promises'),
  Dir: () => require('./internal/fs/dir').Dir,
  Dirent: () => require('./internal/fs/stats').Dirent,
  Stats: () => require('./internal/fs/stats').Stats,
  ReadStream: () => streams().ReadStream,
  WriteStream: () => streams().WriteStream,
  FileReadStream: () => streams().ReadStream,
  FileWriteStream: () => streams().WriteStream,
});

// Linux cannot change the mode of a link, and packages test for these.
fs.lchmod = fs.lchmodSync = undefined;

declareMissing(fs, 'fs', `cp cpSync glob globSync mkdtempDisposableSync openAsBlob statfs statfsSync unwatchFile watch
  watchFile Utf8Stream`);
