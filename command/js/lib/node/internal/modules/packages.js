// Finds and reads `package.json` files.

const native = require('native:modules');

/**
 * @typedef {object} Package A field of the wrong type counts as absent.
 * @property {string} folder
 * @property {string} manifest The path of its `package.json`.
 * @property {string} [name]
 * @property {string} [main]
 * @property {any} [exports]
 * @property {any} [imports]
 */

/** @type {Map<string, Package>} By folder. */
const packages = new Map();

/** @param {string} path */
const folderOf = (path) => (path.includes('/') ? path.slice(0, path.lastIndexOf('/')) || '/' : '.');

/** @type {(folder: string, name: string) => string} */
const inFolder = (folder, name) => (folder.endsWith('/') ? folder + name : `${folder}/${name}`);

/** @type {(manifest: string, text: string) => Record<string, unknown>} */
function parseManifest(manifest, text) {
  try {
    const fields = JSON.parse(text);
    if (typeof fields === 'object' && !Array.isArray(fields)) return Object.setPrototypeOf(fields, null);
  } catch {
    // It is reported like any other text that is not an object.
  }
  throw require('./errors').badPackage(manifest);
}

/** @param {string} folder */
function packageIn(folder) {
  const manifest = inFolder(folder, 'package.json');
  const text = packages.has(folder) ? undefined : native.readManifest(manifest);
  if (text !== undefined) {
    const { name, main, exports, imports } = parseManifest(manifest, text);
    const asText = (/** @type {unknown} */ value) => (typeof value === 'string' ? value : undefined);
    const asMap = (/** @type {unknown} */ value) => (typeof value === 'object' && value ? value : asText(value));
    packages.set(folder, {
      folder, manifest, name: asText(name), main: asText(main), exports: asMap(exports), imports: asMap(imports),
    });
  }
  return packages.get(folder);
}

/**
 * The folder whose `package.json` governs the files in `folder`.
 * @param {string} folder
 */
function packageFolderOf(folder) {
  for (let at = folder; !at.endsWith('/node_modules'); at = folderOf(at)) {
    if (packages.has(at) || native.kindOf(inFolder(at, 'package.json')) === 'file') return at;
    if (at === folderOf(at)) break;
  }
  return undefined;
}

/** @param {string} folder */
function packageAround(folder) {
  const home = packageFolderOf(folder);
  return home === undefined ? undefined : packageIn(home);
}

/**
 * The `node_modules` folders that serve an absolute folder, nearest first.
 * @param {string} folder
 */
function searchPaths(folder) {
  const paths = [];
  for (let at = folder; at !== '/'; at = folderOf(at)) {
    if (!at.endsWith('/node_modules')) paths.push(`${at}/node_modules`);
  }
  return [...paths, '/node_modules'];
}

/**
 * Runs a search of the disk, which a simulation takes as one synchronous call.
 * @type {<T>(specifier: string, search: () => T) => T}
 */
function searching(specifier, search) {
  try {
    return native.search(specifier, search);
  } catch (error) {
    // The search's own frames may have filled the stack.
    throw require('../../../shared/stack').withPlace(error);
  }
}

module.exports = {
  folderOf, inFolder, packageAround, packageFolderOf, packageIn, parseManifest, searchPaths, searching,
};
