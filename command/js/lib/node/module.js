const { Module, makeRequire } = require('./internal/modules/commonjs');
const { NODE_NAMES, isBuiltin } = require('./internal/modules/builtins');
const { searchPaths } = require('./internal/modules/packages');
const { defineLazy } = require('../shared/lazy');
const { declareMissing } = require('../shared/unsupported');

/** @param {any} filename An absolute path or a `file:` URL. */
function createRequire(filename) {
  const isUrl = String(filename?.href ?? filename).startsWith('file:');
  if (!isUrl && !(typeof filename === 'string' && filename.startsWith('/'))) {
    const reason = 'must be a file URL object, file URL string, or absolute path string';
    throw require('../shared/errors').invalidArgValue('filename', filename, reason);
  }
  const path = isUrl ? require('./url').fileURLToPath(filename) : filename;
  const file = path.endsWith('/') ? `${path}noop.js` : path;
  return makeRequire(Object.assign(new Module(file), { filename: file }));
}

module.exports = Object.assign(Module, {
  Module,
  builtinModules: Object.freeze([...NODE_NAMES]),
  createRequire,
  isBuiltin,
  _nodeModulePaths: (/** @type {string} */ folder) => searchPaths(require('./path').resolve(folder)),
  _initPaths() {
    const paths = require('./internal/modules/requests').setGlobalPaths(require('./process').env);
    Object.assign(Module, { globalPaths: [...paths] });
  },
});
defineLazy(Module, {
  globalPaths: () => [...require('./internal/modules/requests').globalPaths()],
  stripTypeScriptTypes: () => require('./internal/modules/typescript').stripTypeScriptTypes,
});
declareMissing(Module, 'module', `
  _debug _findPath _load _preloadModules _resolveFilename _resolveLookupPaths enableCompileCache
  findPackageJSON findSourceMap flushCompileCache getCompileCacheDir getSourceMapsSupport register registerHooks runMain
  setSourceMapsSupport SourceMap syncBuiltinESMExports wrap
`);
