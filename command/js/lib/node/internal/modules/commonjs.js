// `module` and `require`: as much as a script of one file needs. The rest is in files.js.

const realm = require('native:realm');
const native = require('native:modules');
const { defineLazy } = require('../../../shared/lazy');

/** @typedef {'commonjs' | 'module' | 'json'} Format */

const files = () => require('./files');

/** @type {Module | undefined} */
let main;
/** @type {string[] | undefined} */
let builtinNames;
/** @type {Map<string, Format | undefined>} */
const formatByFolder = new Map();

/** @param {string} path */
const folderOf = (path) => (path.includes('/') ? path.slice(0, path.lastIndexOf('/')) || '/' : '.');

class Module {
  /** @type {Record<string, Module>} */
  static _cache = Object.create(null);

  /** @type {Record<string, (module: Module, path: string) => void>} */
  static _extensions = Object.assign(Object.create(null), {
    '.js': (/** @type {Module} */ module, /** @type {string} */ path) => files().loadCode(module, path),
    '.json': (/** @type {Module} */ module, /** @type {string} */ path) => files().loadJson(module, path),
    '.node': () => {
      throw require('../../../shared/unsupported').unsupported('native addons');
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
    defineLazy(this, { paths: () => files().searchPaths(folderOf(this.filename ?? id)) });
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
    return builtinNames?.includes(name) ? require(`../../${name}`) : files().load(id, this);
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
  const resolve = (request, options) => files().resolve(request, module, options);
  Object.assign(resolve, { paths: (/** @type {string} */ request) => files().pathsFor(request, module) });
  const named = { require: (/** @type {string} */ id) => module.require(id) };
  return Object.assign(named.require, { resolve, main, extensions: Module._extensions, cache: Module._cache });
}

/**
 * What a file's name or its package says it is.
 * @param {string} path
 * @returns {Format | undefined}
 */
function declaredFormat(path) {
  if (path.endsWith('.cjs')) return 'commonjs';
  if (path.endsWith('.mjs')) return 'module';
  if (path.endsWith('.json')) return 'json';
  if (/\.[cm]?ts$/.test(path)) throw require('../../../shared/unsupported').unsupported(`TypeScript, which ${path} needs`);
  const folder = folderOf(path);
  if (!formatByFolder.has(folder)) {
    const manifest = native.nearestPackage(folder);
    formatByFolder.set(folder, manifest && typeOfPackage(manifest));
  }
  return formatByFolder.get(folder);
}

/** @param {string} manifest */
function typeOfPackage(manifest) {
  try {
    const type = JSON.parse(native.read(manifest))?.type;
    return type === 'module' || type === 'commonjs' ? type : undefined;
  } catch {
    throw require('./errors').fromResolver(['badPackage', manifest]);
  }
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

module.exports = { Module, compileUnlessModule, declaredFormat, folderOf, makeRequire, runBody, runMain };
