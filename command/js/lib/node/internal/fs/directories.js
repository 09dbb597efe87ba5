// Operations that make, list and remove directories.

const { unsupported } = require('../../../shared/unsupported');
const { validateBoolean, validateObject } = require('../../../shared/validate');
const { decode, encode, textOf, toInteger, toMode, toOptions, toPath } = require('./arguments');
const { S_IFDIR, S_IFLNK, S_IFREG } = { ...require('./constants') };
const { stat } = { ...require('./paths') };

/**
 * @typedef {import('./forms').Form} Form
 * @typedef {import('./forms').Steps} Steps
 */

/**
 * Returns undefined if the steps fail with one of `codes`.
 * @type {(steps: Steps, ...codes: string[]) => Steps}
 */
function* ignoringCodes(steps, ...codes) {
  try {
    return yield* steps;
  } catch (/** @type {any} */ error) {
    if (!codes.includes(error.code)) throw error;
  }
}

/** @type {(request: import('native:fs').Request) => Steps} */
function* succeeds(request) {
  yield request;
  return true;
}

/** @type {(path: string | Uint8Array) => Steps} It does not follow a link. */
function* isDirectory(path) {
  return yield { call: 'isDirectory', syscall: 'lstat', path, ofLink: true };
}

/** @type {(folder: Uint8Array, name: Uint8Array) => Uint8Array} A name need not be UTF-8. */
function pathIn(folder, name) {
  const path = new Uint8Array(folder.length + 1 + name.length);
  path.set(folder);
  path[folder.length] = '/'.charCodeAt(0);
  path.set(name, folder.length + 1);
  return path;
}

/**
 * Node takes a pool job to look at each entry. The sync form has no jobs to count, and so goes by the listing.
 * @type {(form: Form, path: string | Uint8Array, listedKind?: number) => Steps}
 */
function* removeTree(form, path, listedKind) {
  const isListedAsFile = form === 'sync' && listedKind === S_IFREG;
  if (isListedAsFile || !(yield* isDirectory(path))) return yield { call: 'unlink', path };
  if (yield* ignoringCodes(succeeds({ call: 'rmdir', path }), 'ENOTEMPTY', 'EEXIST')) return;
  const folder = encode(path, 'path');
  /** @type {[Uint8Array, number][]} */
  const entries = yield { call: 'scandir', path };
  yield entries.map(([name, kind]) => ignoringCodes(removeTree(form, pathIn(folder, name), kind), 'ENOENT'));
  yield { call: 'rmdir', path };
}

/** @type {Record<string, import('./forms').Operation>} */
module.exports = {
  *mkdir(_, path, options) {
    const { recursive = false, mode } = typeof options === 'object' ? options ?? {} : { mode: options };
    const request = { call: 'mkdir', path: toPath(path), mode: toMode(mode, 0o777) };
    validateBoolean(recursive, 'options.recursive');
    const first = yield recursive ? { ...request, call: 'mkdirAll', syscall: 'mkdir' } : request;
    return first && textOf(first);
  },

  *mkdtemp(_, prefix, options) {
    const { encoding } = toOptions(options);
    prefix = toPath(prefix, 'prefix');
    return decode(yield { call: 'mkdtemp', prefix, path: `${textOf(prefix)}XXXXXX` }, encoding || 'utf8');
  },

  *opendir(form, path, options) {
    path = toPath(path);
    const { encoding, recursive, bufferSize = 32 } = toOptions(options);
    toInteger(bufferSize, 'options.bufferSize', 1, 2 ** 32 - 1);
    const fd = yield { call: 'opendir', path, hidesPath: form === 'sync' };
    return new (require('./dir').Dir)(fd, path, { encoding: encoding || 'utf8', recursive, bufferSize });
  },

  *readdir(form, path, options) {
    const { encoding, recursive, withFileTypes } = toOptions(options);
    path = toPath(path);
    validateBoolean(recursive ?? false, 'options.recursive');
    const found = [];
    const waiting = [{ dir: path, prefix: '' }];
    // The promise form goes into the last directory it found, and the others into the first.
    for (let next; (next = form === 'promise' ? waiting.pop() : waiting.shift());) {
      const { dir, prefix } = next;
      for (const [bytes, kind] of yield { call: 'scandir', path: dir }) {
        const name = decode(bytes, encoding || 'utf8');
        found.push(withFileTypes ? require('./stats').toDirent(name, kind, dir) : prefix ? prefix + name : name);
        if (!recursive || (kind !== S_IFDIR && kind !== S_IFLNK)) continue;
        const inner = require('../../path').join(textOf(dir), textOf(bytes));
        if (kind === S_IFDIR || (!(withFileTypes && form === 'promise') && leadsToDirectory(inner))) {
          waiting.push({ dir: inner, prefix: `${prefix}${textOf(bytes)}/` });
        }
      }
    }
    return found;
  },

  *rmdir(_, path, options) {
    if (options !== undefined) validateObject(options, 'options');
    if (options?.recursive) throw unsupported('the deprecated recursive option of fs.rmdir');
    yield { call: 'rmdir', path: toPath(path) };
  },

  *rm(form, path, options = {}) {
    path = toPath(path);
    validateObject(options, 'options');
    const { force = false, recursive = false, maxRetries = 0, retryDelay = 100 } = options;
    validateBoolean(recursive, 'options.recursive');
    validateBoolean(force, 'options.force');
    toInteger(retryDelay, 'options.retryDelay', 0, 2 ** 31 - 1);
    toInteger(maxRetries, 'options.maxRetries', 0, 2 ** 32 - 1);
    const isFolder = yield* ignoringCodes(isDirectory(path), ...(force ? ['ENOENT'] : []));
    if (isFolder && !recursive) throw require('./errors').isDirectory(textOf(path));
    yield* ignoringCodes(removeTree(form, path), 'ENOENT');
  },
};

/**
 * Node checks this synchronously, without a pool job.
 * @param {string} path
 */
function leadsToDirectory(path) {
  try {
    return require('./forms').syncForm('stat', stat)(path).isDirectory();
  } catch {
    return false;
  }
}
