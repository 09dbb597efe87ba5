// node:path, for POSIX.

const { declareMissing, declareRefusing } = require('../shared/unsupported');
const { validateObject, validateString } = require('../shared/validate');

/**
 * The names in a path, with `.` and `..` worked out. Only a relative path can climb above its start.
 * @param {string} path
 */
function namesIn(path) {
  const names = [];
  for (const name of path.split('/')) {
    if (name === '' || name === '.') continue;
    if (name !== '..') names.push(name);
    else if (names.length > 0 && names.at(-1) !== '..') names.pop();
    else if (path[0] !== '/') names.push(name);
  }
  return names;
}

/**
 * Where the last name starts and ends, not counting slashes after it.
 * @param {string} path
 */
function lastName(path) {
  validateString(path, 'path');
  let end = path.length;
  while (path[end - 1] === '/') end--;
  const start = end === 0 ? 0 : path.lastIndexOf('/', end - 1) + 1;
  return { start, base: path.slice(start, end) };
}

/** @param {string} path */
function isAbsolute(path) {
  validateString(path, 'path');
  return path[0] === '/';
}

/** @param {string} path */
function normalize(path) {
  const root = isAbsolute(path) ? '/' : '';
  const normal = root + namesIn(path).join('/') || '.';
  return path.endsWith('/') && normal !== '/' ? `${normal}/` : normal;
}

/** @param {string[]} paths */
function join(...paths) {
  for (const path of paths) validateString(path, 'path');
  return normalize(paths.filter(Boolean).join('/'));
}

/** @param {string[]} paths */
function resolve(...paths) {
  let whole = '';
  for (let i = paths.length - 1; i >= 0 && whole[0] !== '/'; i--) {
    validateString(paths[i], `paths[${i}]`);
    if (paths[i]) whole = `${paths[i]}/${whole}`;
  }
  if (whole[0] !== '/') whole = `${require('./process').cwd()}/${whole}`;
  return `/${namesIn(whole).join('/')}`;
}

/** @type {(from: string, to: string) => string} */
function relative(from, to) {
  validateString(from, 'from');
  validateString(to, 'to');
  const [here, there] = [namesIn(resolve(from)), namesIn(resolve(to))];
  let shared = 0;
  while (shared < here.length && here[shared] === there[shared]) shared++;
  return [...here.slice(shared).fill('..'), ...there.slice(shared)].join('/');
}

/** @param {string} path */
function dirname(path) {
  const { start } = lastName(path);
  if (start <= 1) return isAbsolute(path) ? '/' : '.';
  return start === 2 && isAbsolute(path) ? '//' : path.slice(0, start - 1);
}

/** @type {(path: string, suffix?: string) => string} */
function basename(path, suffix = '') {
  validateString(suffix, 'suffix');
  const { base } = lastName(path);
  if (path === suffix) return '';
  return base !== suffix && base.endsWith(suffix) ? base.slice(0, base.length - suffix.length) : base;
}

/** @param {string} path */
function extname(path) {
  const { base } = lastName(path);
  const dot = base.lastIndexOf('.');
  return dot > 0 && base !== '..' ? base.slice(dot) : '';
}

/** @param {string} path */
function parse(path) {
  const { start, base } = lastName(path);
  const root = isAbsolute(path) ? '/' : '';
  const ext = extname(path);
  const dir = start > 1 ? path.slice(0, start - 1) : root;
  return { root, dir, base, ext, name: base.slice(0, base.length - ext.length) };
}

/** @param {Partial<ReturnType<typeof parse>>} pathObject */
function format(pathObject) {
  validateObject(pathObject, 'pathObject');
  const { root, dir, base, name, ext } = pathObject;
  const folder = dir || root || '';
  const file = base || `${name || ''}${ext && ext[0] !== '.' ? '.' : ''}${ext || ''}`;
  return folder && folder !== root ? `${folder}/${file}` : folder + file;
}

/** @param {string} path */
const toNamespacedPath = (path) => path;

const functions = {
  resolve, normalize, isAbsolute, join, relative, toNamespacedPath, dirname, basename, extname, format, parse,
};
const win32 = { sep: '\\', delimiter: ';' };
declareRefusing(win32, 'path.win32', `${Object.keys(functions).join(' ')} matchesGlob`);

/** @type {any} */
const posix = {};
Object.assign(posix, functions, { sep: '/', delimiter: ':', win32, posix: posix, _makeLong: toNamespacedPath });
declareMissing(posix, 'path', 'matchesGlob');

module.exports = posix;
