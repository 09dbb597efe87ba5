// The file that the argument of `require` stands for.

const native = require('native:modules');
const { resolve } = /** @type {{ resolve: (...parts: string[]) => string }} */ (require('../../path'));
const { folderOf, packageAround, packageIn, searchPaths, searching } = require('./packages');

/** @typedef {{ filename?: string | null, paths?: string[] }} Parent */

const PACKAGE_AND_SUBPATH = /^((?:@[^/\\%]+\/)?[^./\\%][^/\\%]*)(\/.*)?$/;

const loadErrors = () => require('./errors');
const maps = () => require('./package-maps');

/** @type {string[] | undefined} */
let globalFolders;

/** @param {Record<string, string | undefined>} env */
function setGlobalPaths({ HOME, NODE_PATH = '' }) {
  const inHome = HOME ? [resolve(HOME, '.node_modules'), resolve(HOME, '.node_libraries')] : [];
  const installed = resolve(require('native:process').executable(), '../../lib/node');
  return (globalFolders = [...NODE_PATH.split(':').filter(Boolean), ...inHome, installed]);
}

/** The folders that are searched after every `node_modules`. */
const globalPaths = () => globalFolders ?? setGlobalPaths(Object.fromEntries(require('native:process').environment()));

/** @param {string} request */
const isRelative = (request) => /^\.\.?(\/|$)/.test(request);

/** @type {(request: string, parent: Parent) => string[]} */
function foldersFor(request, parent) {
  return isRelative(request) ? [folderOf(parent.filename ?? '.')] : [...(parent.paths ?? []), ...globalPaths()];
}

/** @type {(request: string, paths: string[]) => string[]} For the `paths` option of `require.resolve`. */
function foldersFrom(request, paths) {
  if (isRelative(request)) return paths;
  return [...new Set(paths.flatMap((path) => [...searchPaths(resolve(path)), ...globalPaths()]))];
}

/** @param {string} path */
const asFile = (path) => (native.kindOf(path) === 'file' ? native.realPath(path) : undefined);

/** @type {(path: string, extensions: string[]) => string | undefined} */
function withExtension(path, extensions) {
  for (const extension of extensions) {
    const file = asFile(path + extension);
    if (file) return file;
  }
  return undefined;
}

/** @type {(folder: string, request: string, extensions: string[]) => string | undefined} */
function entryOf(folder, request, extensions) {
  const indexOf = (/** @type {string} */ path) => withExtension(resolve(path, 'index'), extensions);
  const owner = packageIn(folder);
  if (!owner?.main) return indexOf(folder);
  const main = resolve(folder, owner.main);
  const file = withExtension(main, ['', ...extensions]) ?? indexOf(main) ?? indexOf(folder);
  if (!file) throw loadErrors().noMain(main, owner.manifest, request);
  return file;
}

/** @type {(url: string, manifest: string) => string} What a map names must exist just as it is written. */
function mappedFile(url, manifest) {
  if (url.startsWith('node:')) return url.slice('node:'.length);
  const path = maps().pathIn(url);
  const file = asFile(path);
  if (!file) throw loadErrors().noMappedFile(path, manifest);
  return file;
}

/** @type {(request: string, importer: string) => string | undefined} Through `imports`, or the package's own name. */
function inOwnPackage(request, importer) {
  const own = packageAround(folderOf(importer));
  if (!own) return undefined;
  const asker = /** @type {const} */ ({ condition: 'require', importer });
  if (request.startsWith('#') && own.imports !== undefined) {
    try {
      return mappedFile(maps().fromImports(own, request, asker), own.manifest);
    } catch (error) {
      throw /** @type {any} */ (error)?.code === 'ERR_MODULE_NOT_FOUND' ? loadErrors().noMappedFile(request) : error;
    }
  }
  if (!own.name || own.exports === undefined || !`${request}/`.startsWith(`${own.name}/`)) return undefined;
  return mappedFile(maps().fromExports(own, `.${request.slice(own.name.length)}`, asker), own.manifest);
}

/** @type {(request: string, folder: string, extensions: string[]) => string | undefined} */
function inFolder(request, folder, extensions) {
  const [, name, subpath = ''] = PACKAGE_AND_SUBPATH.exec(request) ?? [];
  if (name !== undefined) {
    if (native.kindOf(folder || '.') !== 'folder') return undefined;
    const owner = packageIn(resolve(folder, name));
    if (owner?.exports !== undefined) {
      return mappedFile(maps().fromExports(owner, `.${subpath}`, { condition: 'require' }), owner.manifest);
    }
  }
  const path = resolve(folder, request);
  const file = /(^|\/)\.{0,2}$/.test(request) ? undefined : withExtension(path, ['', ...extensions]);
  return file ?? (native.kindOf(path) === 'folder' ? entryOf(path, request, extensions) : undefined);
}

/**
 * Gives a real path, or the name of a built-in module that `imports` leads to.
 * @param {string} request
 * @param {Parent} parent
 * @param {string[]} extensions
 * @param {string[]} [paths] Where to start, in place of the parent's folder.
 */
const find = (request, parent, extensions, paths) => searching(request, () => {
  if (request.startsWith('/')) return inFolder(request, '/', extensions);
  let file = parent.filename && !isRelative(request) ? inOwnPackage(request, parent.filename) : undefined;
  for (const folder of paths ? foldersFrom(request, paths) : foldersFor(request, parent)) {
    file ??= inFolder(request, folder, extensions);
  }
  return file;
});

module.exports = { find, foldersFor, globalPaths, setGlobalPaths };
