// The URL that an `import` specifier stands for.

const native = require('native:modules');
const { fromImports, fromName, pathIn } = require('./package-maps');
const { folderOf, packageAround, searching } = require('./packages');
const { toPath, toUrl } = require('../../../shared/file-url');

const loadErrors = () => require('./errors');

/**
 * @param {string} specifier
 * @param {string} base The importer's URL.
 * @param {boolean} [mustExist]
 * @returns {string}
 */
exports.resolve = (specifier, base, mustExist = true) => {
  if (specifier.startsWith('node:')) return specifier;
  if (require('./builtins').isBuiltin(specifier)) return `node:${specifier}`;
  const importer = base.startsWith('file:') ? toPath(base) : base;
  const isUrl = /^(\.\.?(\/|$)|\/|[a-z][a-z\d+.-]*:)/i.test(specifier);
  if (!isUrl && base.startsWith('file:')) {
    return searching(specifier, () => toRealUrl(inPackages(specifier, importer), importer, mustExist));
  }
  const url = require('native:url').parse(specifier, base)?.[0];
  if (url === undefined) throw loadErrors().unresolvable(specifier, base);
  return toRealUrl(url, importer, mustExist);
};

/** @type {(specifier: string, importer: string) => string} */
function inPackages(specifier, importer) {
  const folder = folderOf(importer);
  const asker = /** @type {const} */ ({ condition: 'import', importer });
  if (specifier.startsWith('#')) return fromImports(packageAround(folder), specifier, asker);
  return fromName(specifier, folder, asker);
}

/** @type {(url: string, importer: string, mustExist: boolean) => string} */
function toRealUrl(url, importer, mustExist) {
  if (!url.startsWith('file:')) return url;
  const path = pathIn(url, importer);
  // Node takes whatever ends in a slash for a folder, without looking.
  const real = path.endsWith('/') ? path : native.realPath(path);
  if (real !== undefined && !real.endsWith('/')) return toUrl(real) + url.replace(/^[^?#]*/, '');
  if (!mustExist) return url;
  throw loadErrors()[real ? 'isFolder' : 'noSuchFile'](path, url, importer);
}
