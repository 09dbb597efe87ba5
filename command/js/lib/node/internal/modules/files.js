// `require` of anything but a built-in module that phaseloop has.

const native = require('native:modules');
const { Module, compileUnlessModule, declaredFormat, folderOf, runBody } = require('./commonjs');

/** @typedef {any} AnyModule Scripts may change a module in any way. */

const builtins = () => require('./builtins');
const failures = () => require('./errors');

/** @type {Map<string, string>} By folder and request, so that a repeated `require` asks nothing of the disk. */
const resolved = new Map();
/** The ES modules that `require` is in the middle of. They have no unfinished exports to give. */
const beingRequired = new WeakSet();

/** @param {string} request */
const isRelative = (request) => /^\.\.?(\/|$)/.test(request);

/** @param {string} path */
const absolute = (path) => (path.startsWith('/') ? path : `${require('native:process').cwd()}/${path}`);

/** @type {(request: string, parent: AnyModule, options?: { paths?: string[] }) => string} */
function resolve(request, parent, options) {
  if (typeof request !== 'string') require('../../../shared/validate').validateString(request, 'request');
  if (builtins().isBuiltin(request)) return request;
  const folders = options?.paths ?? [folderOf(parent.filename ?? '.')];
  if (!Array.isArray(folders)) throw require('../../../shared/errors').invalidArgValue('options.paths', folders);
  for (const folder of folders) {
    const resolution = native.resolve(absolute(folder), request, false);
    if (resolution[0] === 'file' || resolution[0] === 'builtin') return resolution[1];
    if (resolution[0] !== 'missing') throw failures().fromResolver(resolution, parent.filename);
  }
  throw failures().notRequirable(request, parent);
}

/** @type {(request: string, parent: AnyModule) => unknown} */
function load(request, parent) {
  if (request === '') throw require('../../../shared/errors').invalidArgValue('id', request, 'must be a non-empty string');
  if (request.startsWith('node:')) return builtins().load(request);
  const key = `${parent.filename}\0${request}`;
  let path = resolved.get(key);
  if (path === undefined || !Module._cache[path]) resolved.set(key, (path = resolve(request, parent)));
  return path.startsWith('/') ? loadFile(path, parent) : builtins().load(path);
}

/**
 * @param {string} path
 * @param {AnyModule} [parent]
 * @param {Function} [body] The file's code, if it is compiled already.
 */
function loadFile(path, parent, body) {
  const cached = Module._cache[path];
  if (cached) {
    if (beingRequired.has(cached)) throw failures().requiredInCycle(path, parent);
    if (parent && !parent.children.includes(cached)) parent.children.push(cached);
    return cached.exports;
  }
  const module = (Module._cache[path] = Object.assign(new Module(path, parent), { filename: path }));
  try {
    if (body) runBody(module, path, body);
    else (Module._extensions[path.slice(path.lastIndexOf('.'))] ?? Module._extensions['.js'])(module, path);
    module.loaded = true;
  } finally {
    if (!module.loaded) forget(module, path, parent);
  }
  return module.exports;
}

/** @type {(module: AnyModule, path: string, parent: AnyModule) => void} */
function forget(module, path, parent) {
  delete Module._cache[path];
  if (parent?.children.includes(module)) parent.children.splice(parent.children.indexOf(module), 1);
}

/** @type {(target: AnyModule, path: string) => void} */
function loadCode(target, path) {
  const format = declaredFormat(path);
  const source = native.read(path);
  const body = format === 'module' ? undefined : compileUnlessModule(path, source, format);
  if (body) return void runBody(target, path, body);
  beingRequired.add(target);
  target.exports = require('./esm').requireModule(path, source, target.parent);
  beingRequired.delete(target);
}

/** @type {(path: string, source: string) => unknown} */
function parseJson(path, source) {
  try {
    return JSON.parse(source);
  } catch (error) {
    throw new SyntaxError(`${path}: ${/** @type {Error} */ (error).message}`, { cause: error });
  }
}

/** @type {(target: AnyModule, path: string) => void} */
function loadJson(target, path) {
  target.exports = parseJson(path, native.read(path));
}

/**
 * The `node_modules` folders that serve a folder, nearest first.
 * @param {string} folder
 */
function searchPaths(folder) {
  const paths = [];
  for (let at = absolute(folder); at !== '/'; at = folderOf(at)) {
    if (!at.endsWith('/node_modules')) paths.push(`${at}/node_modules`);
  }
  return [...paths, '/node_modules'];
}

/** @type {(request: string, parent: AnyModule) => string[] | null} */
function pathsFor(request, parent) {
  require('../../../shared/validate').validateString(request, 'request');
  if (builtins().isBuiltin(request)) return null;
  return isRelative(request) ? [folderOf(parent.filename)] : [...parent.paths];
}

module.exports = { isRelative, load, loadCode, loadFile, loadJson, parseJson, pathsFor, resolve, searchPaths };
