// The CommonJS loader: `module`, `require` and its cache.

const realm = require('native:realm');
const native = require('native:modules');
const { defineLazy } = require('../../../shared/lazy');
const { folderOf, inFolder, packageFolderOf, parseManifest, searchPaths } = require('./packages');
const { unsupported } = require('../../../shared/unsupported');

/** @typedef {'commonjs' | 'module' | 'json'} Format */
/** @typedef {any} AnyModule Scripts may change a module in any way. */

const builtins = () => require('./builtins');
const errors = () => require('../../../shared/errors');
const loadErrors = () => require('./errors');
const requests = () => require('./requests');

/** @type {Module | undefined} */
let main;
/** @type {string[] | undefined} */
let builtinNames;
/** @type {Map<string, Format | undefined>} */
const formatByFolder = new Map();
/** @type {Map<string, string>} By folder and request, so that a repeated `require` asks nothing of the disk. */
const resolved = new Map();
/** The ES modules that `require` is in the middle of. Unlike CommonJS, they have no partial exports. */
const beingRequired = new WeakSet();

class Module {
  /** @type {Record<string, Module>} */
  static _cache = Object.create(null);

  /** @type {Record<string, (module: Module, path: string) => void>} */
  static _extensions = Object.assign(Object.create(null), {
    '.js': (/** @type {Module} */ module, /** @type {string} */ path) => loadCode(module, path),
    '.json': (/** @type {Module} */ module, /** @type {string} */ path) => loadJson(module, path),
    '.node': () => {
      throw unsupported('native addons');
    },
  });

  /** @type {Module | null | undefined} */
  #parent;

  /**
   * @param {string} [id]
   * @param {Module | null} [parent]
   */
  constructor(id = '', parent = undefined) {
    this.id = id;
    this.path = folderOf(id);
    /** @type {any} */
    this.exports = {};
    /** @type {any} */
    this.filename = null;
    this.loaded = false;
    /** @type {Module[]} */
    this.children = [];
    this.#parent = parent;
    parent?.children?.push(this);
    defineLazy(this, { paths: () => searchPaths(absolute(folderOf(this.filename ?? id))) });
  }

  get parent() {
    return this.#parent;
  }

  set parent(parent) {
    this.#parent = parent;
  }

  /** @param {string} id */
  require(id) {
    if (typeof id !== 'string') require('../../../shared/validate').validateString(id, 'id');
    const name = id.startsWith('node:') ? id.slice(5) : id;
    builtinNames ??= realm.builtinNames();
    // eslint-disable-next-line phaseloop/layers -- The script chooses which public module to load.
    return builtinNames?.includes(name) ? require(`../../${name}`) : load(id, this);
  }

  /** @type {(source: string, path: string) => unknown} */
  _compile(source, path) {
    return runBody(this, path, native.compileCommonJs(path, source));
  }
}

/** @type {(path: string, body: Function) => void} */
function runMain(path, body) {
  main = Object.assign(new Module('.', null), { path: folderOf(path), filename: path });
  Module._cache[path] = main;
  runBody(main, path, body);
  main.loaded = true;
}

/** @type {(module: Module, path: string, body: Function) => unknown} */
function runBody(module, path, body) {
  return body.call(module.exports, module.exports, makeRequire(module), module, path, folderOf(path));
}

/** @param {Module} module */
function makeRequire(module) {
  /** @type {(request: string, options?: { paths?: string[] }) => string} */
  const resolve = (request, options) => resolveFrom(request, module, options);
  Object.assign(resolve, { paths: (/** @type {string} */ request) => pathsFor(request, module) });
  const named = { require: (/** @type {string} */ id) => module.require(id) };
  return Object.assign(named.require, { resolve, main, extensions: Module._extensions, cache: Module._cache });
}

/**
 * What a file's name or its package says it is.
 * @param {string} path
 * @returns {Format | undefined}
 */
function declaredFormat(path) {
  if (path.endsWith('.cjs') || path.endsWith('.cts')) return 'commonjs';
  if (path.endsWith('.mjs') || path.endsWith('.mts')) return 'module';
  if (path.endsWith('.json')) return 'json';
  const folder = folderOf(path);
  if (!formatByFolder.has(folder)) {
    const home = packageFolderOf(folder);
    formatByFolder.set(folder, home === undefined ? undefined : typeOfPackage(inFolder(home, 'package.json')));
  }
  return formatByFolder.get(folder);
}

/** @param {string} manifest */
function typeOfPackage(manifest) {
  const { type } = parseManifest(manifest, native.read(manifest));
  return type === 'module' || type === 'commonjs' ? type : undefined;
}

/**
 * The JavaScript in a file.
 * @param {string} path
 * @param {string} [source] The file's text, if it has been read.
 * @param {string} [url] The name by which it is imported.
 */
function codeOf(path, source = native.read(path), url = undefined) {
  if (!['.ts', '.mts', '.cts'].includes(path.slice(path.lastIndexOf('.')))) return source;
  return require('./typescript').toJavaScript(source, path, url ?? require('../../../shared/file-url').toUrl(path));
}

/**
 * A file of no declared format is an ES module if it has syntax that only those may have.
 * @type {(path: string, source: string, format: Format | undefined) => Function | undefined}
 */
function compileUnlessModule(path, source, format) {
  try {
    return native.compileCommonJs(path, source);
  } catch (error) {
    if (format !== undefined || !(error instanceof SyntaxError)) throw error;
    // A module with a mistake in it is still a module, and the mistake is what to report.
    if (/^\s*(import\s*[\w{*'"]|export\b)/m.test(source) || native.parsesAsModule(source)) return undefined;
    throw error;
  }
}

/** @param {string} path */
const absolute = (path) => (path.startsWith('/') ? path : require('../../path').resolve(path));

/** @type {(request: string, parent: AnyModule, options?: { paths?: string[] }) => string} */
function resolveFrom(request, parent, options) {
  if (typeof request !== 'string') require('../../../shared/validate').validateString(request, 'request');
  if (builtins().isBuiltin(request)) return request;
  const paths = options?.paths;
  if (paths !== undefined && !Array.isArray(paths)) throw errors().invalidArgValue('options.paths', paths);
  if (paths?.some((path) => typeof path !== 'string')) {
    throw errors().invalidArgType('paths', 'array of strings', paths);
  }
  const found = requests().find(request, parent, Object.keys(Module._extensions), paths);
  if (found === undefined) throw loadErrors().moduleNotFound(request, parent);
  return found;
}

/** @type {(request: string, parent: AnyModule) => unknown} */
function load(request, parent) {
  if (request === '') throw errors().invalidArgValue('id', request, 'must be a non-empty string');
  if (request.startsWith('node:')) return builtins().load(request);
  const key = `${parent.filename}\0${request}`;
  let path = resolved.get(key);
  if (path === undefined || !Module._cache[path]) resolved.set(key, (path = resolveFrom(request, parent)));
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
    if (beingRequired.has(cached)) throw loadErrors().requiredInCycle(path, parent);
    if (parent && !parent.children.includes(cached)) parent.children.push(cached);
    return cached.exports;
  }
  const module = (Module._cache[path] = Object.assign(new Module(path, parent), { filename: path }));
  try {
    if (body) runBody(module, path, body);
    else (Module._extensions[path.slice(path.lastIndexOf('.'))] ?? Module._extensions['.js'])(module, path);
    module.loaded = true;
  } finally {
    if (!module.loaded) removeFromCache(module, path, parent);
  }
  return module.exports;
}

/** @type {(module: AnyModule, path: string, parent: AnyModule) => void} */
function removeFromCache(module, path, parent) {
  delete Module._cache[path];
  if (parent?.children.includes(module)) parent.children.splice(parent.children.indexOf(module), 1);
}

/** @type {(target: AnyModule, path: string) => void} */
function loadCode(target, path) {
  const format = declaredFormat(path);
  const source = codeOf(path);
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

/** @type {(request: string, parent: AnyModule) => string[] | null} */
function pathsFor(request, parent) {
  require('../../../shared/validate').validateString(request, 'request');
  return builtins().isBuiltin(request) ? null : requests().foldersFor(request, parent);
}

module.exports = {
  Module, codeOf, compileUnlessModule, declaredFormat, loadFile, makeRequire, parseJson, resolveFrom, runMain,
};
