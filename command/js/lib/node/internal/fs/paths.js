// Operations on what a path names.

const { decode, textOf, toMode, toModeBits, toOptions, toOwner, toPath, toSeconds } = require('./arguments');

/**
 * @typedef {import('./forms').Operation} Operation
 * @typedef {import('./forms').Steps} Steps
 */

/** @type {(request: { call: string, ofLink?: true }) => Operation} */
const statOperation = (request) => function* (form, path, options) {
  try {
    return require('./stats').toStats(yield { ...request, path: toPath(path), isBig: Boolean(options?.bigint) });
  } catch (/** @type {any} */ error) {
    const isAbsent = error.code === 'ENOENT' || error.code === 'ENOTDIR';
    if (!(isAbsent && options?.throwIfNoEntry === false && (form === 'sync' || !request.ofLink))) throw error;
  }
};

/** @type {(request: { call: string, ofLink?: true }) => Operation} */
const utimesOperation = (request) => function* (_, path, atime, mtime) {
  yield { ...request, path: toPath(path), atime: toSeconds(atime), mtime: toSeconds(mtime) };
};

/** @type {(request: { call: string, ofLink?: true }) => Operation} */
const chownOperation = (request) => function* (_, path, uid, gid) {
  yield { ...request, path: toPath(path), ...toOwner(uid, gid) };
};

/** @type {(call: string, fromName: string, toName: string) => Operation} */
const twoPathOperation = (call, fromName, toName) => function* (_, from, to) {
  yield { call, path: toPath(from, fromName), dest: toPath(to, toName) };
};

/** @type {(call: string) => Operation} */
const pathResultOperation = (call) => function* (_, path, options) {
  const { encoding } = toOptions(options);
  return decode(yield { call, path: toPath(path) }, encoding || 'utf8');
};

const lstat = statOperation({ call: 'lstat', ofLink: true });
const readlink = pathResultOperation('readlink');
const nativeRealpath = pathResultOperation('realpath');

/**
 * Checks each component of the path once, and starts again after following a link.
 * @type {(form: import('./forms').Form, path: string, nonLinks: Set<string>) => Steps}
 */
function* resolveLinks(form, path, nonLinks) {
  const paths = require('../../path');
  const names = paths.resolve(path).split('/').filter(Boolean);
  let reached = '';
  for (const [index, name] of names.entries()) {
    const next = `${reached}/${name}`;
    if (!nonLinks.has(next) && (yield* lstat(form, next)).isSymbolicLink()) {
      yield { call: 'stat', path: next };
      const target = paths.resolve(reached || '/', yield* readlink(form, next), ...names.slice(index + 1));
      return yield* resolveLinks(form, target, nonLinks);
    }
    nonLinks.add((reached = next));
  }
  return reached || '/';
}

/** @type {Record<string, Operation>} */
module.exports = {
  stat: statOperation({ call: 'stat' }),
  lstat,
  utimes: utimesOperation({ call: 'utime' }),
  lutimes: utimesOperation({ call: 'lutime', ofLink: true }),
  chown: chownOperation({ call: 'chown' }),
  lchown: chownOperation({ call: 'lchown', ofLink: true }),
  rename: twoPathOperation('rename', 'oldPath', 'newPath'),
  link: twoPathOperation('link', 'existingPath', 'newPath'),
  symlink: twoPathOperation('symlink', 'target', 'path'),
  readlink,
  nativeRealpath,

  *realpath(form, path, options) {
    if (form === 'promise') return yield* nativeRealpath(form, path, options);
    const { encoding } = toOptions(options);
    const found = yield* resolveLinks(form, textOf(toPath(typeof path === 'object' ? path : String(path))), new Set());
    return encoding ? decode(require('../../buffer').Buffer.from(found), encoding) : found;
  },

  *access(_, path, mode) {
    yield { call: 'access', path: toPath(path), mode: toModeBits(mode) };
  },

  *chmod(_, path, mode) {
    yield { call: 'chmod', path: toPath(path), mode: toMode(mode) };
  },

  *copyFile(_, from, to, mode) {
    yield { call: 'copyfile', path: toPath(from, 'src'), dest: toPath(to, 'dest'), mode: toModeBits(mode) };
  },

  *unlink(_, path) {
    yield { call: 'unlink', path: toPath(path) };
  },
};
