// The URL that an `import` specifier stands for.

const native = require('native:modules');
const { folderOf, searchPaths } = require('./commonjs');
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
  const isUrl = /^(\.\.?(\/|$)|\/|[a-z][a-z\d+.-]*:)/i.test(specifier);
  if (!isUrl && base.startsWith('file:')) return inPackages(specifier, toPath(base));
  const url = require('native:url').parse(specifier, base)?.[0];
  if (url === undefined) throw loadErrors().unresolvable(specifier, base);
  if (!url.startsWith('file:')) return url;

  const path = url.startsWith('file:///') ? toPath(url) : require('../../url').fileURLToPath(url);
  const real = native.realPath(path);
  if (real !== undefined && !real.endsWith('/')) return toUrl(real) + url.replace(/^[^?#]*/, '');
  if (!mustExist) return url;
  throw loadErrors()[real ? 'isFolder' : 'noSuchFile'](path, url, base.startsWith('file:') ? toPath(base) : base);
};

/** @type {(specifier: string, importer: string) => string} */
function inPackages(specifier, importer) {
  const resolution = native.resolve(folderOf(importer), specifier, true);
  if (resolution[0] === 'file') return toUrl(resolution[1]);
  if (resolution[0] === 'builtin') return resolution[1];
  if (resolution[0] !== 'missing') throw loadErrors().fromResolver(resolution, importer, true);
  throw loadErrors().notInPackages(specifier, importer, searchPaths(folderOf(importer)));
}
