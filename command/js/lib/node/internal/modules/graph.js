// The graph of imported modules. The engine calls `link` and `load` as it compiles them.
// It knows only ES modules, so anything else is wrapped in a small synthetic one.

const { toPath, toUrl } = require('../../../shared/file-url');
const { platform } = require('../../../shared/platform');

/**
 * @typedef {object} ModuleRecord
 * @property {string} name What the engine calls it.
 * @property {string} url
 * @property {string} source
 * @property {(meta: any) => void} fillMeta
 * @property {Map<string, ModuleRecord>} imports By specifier.
 * @property {boolean} [isJson]
 * @property {boolean} [isRunning] Known only for a synthetic module.
 */

/** Stack traces leave out modules whose names have this prefix. */
const BUILTIN_PREFIX = 'phaseloop:';

const loadErrors = () => require('./errors');
const commonJs = () => require('./commonjs');
const specifiers = () => require('./specifiers');

/** @type {Map<string, ModuleRecord>} By name. */
const records = new Map();

/** @type {(url: string, source: string, isMain?: boolean) => ModuleRecord} */
function addModule(url, source, isMain = false) {
  /** @param {any} meta */
  const fillMeta = (meta) => {
    if (url.startsWith('file:')) {
      const filename = toPath(url);
      Object.assign(meta, { dirname: require('./packages').folderOf(filename), filename });
    }
    const resolve = (/** @type {unknown} */ specifier) => specifiers().resolve(`${specifier}`, url, false);
    Object.assign(meta, { main: isMain, resolve, url });
  };
  const record = records.get(url) ?? { name: url, url, source, fillMeta, imports: new Map() };
  records.set(url, record);
  return record;
}

/**
 * @param {string} url
 * @param {string[]} names The exports other than `default`.
 * @param {() => any} produce Called when the module's turn to run comes.
 * @param {(value: any, name: string) => unknown} [pick]
 */
function addSynthetic(url, names, produce, pick = ownProperty) {
  const exported = [...new Set(['default', ...names])];
  const list = exported.map((name, index) => `v${index} as ${JSON.stringify(name)}`);
  const source = `const [${exported.map((_, index) => `v${index}`)}] = import.meta.values(); export { ${list} };`;
  const values = () => {
    record.isRunning = true;
    try {
      const value = produce();
      return exported.map((name) => (name === 'default' || name === 'module.exports' ? value : pick(value, name)));
    } finally {
      record.isRunning = false;
    }
  };
  /** @type {ModuleRecord} */
  const record = {
    name: BUILTIN_PREFIX + url, url, source, fillMeta: (meta) => (meta.values = values), imports: new Map(),
  };
  records.set(record.name, record);
  return record;
}

/** @type {(value: any, name: string) => unknown} If a getter throws, only that export is undefined. */
function ownProperty(value, name) {
  try {
    return Object.hasOwn(value, name) ? value[name] : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Built-in modules make much of what they export on first use, but an ES export needs its value at once.
 * So an importer that uses named imports gets a module with only the names that its source mentions.
 * @param {string} url
 * @param {string} [importerSource]
 */
function addBuiltin(url, importerSource) {
  const builtin = require('./builtins').load(url);
  const names = Object.getOwnPropertyNames(builtin).filter((name) => {
    if (importerSource !== undefined && !importerSource.includes(name)) return false;
    const property = Object.getOwnPropertyDescriptor(builtin, name);
    // Unsupported functions are not enumerable, but must be importable so that a call can throw.
    return property?.enumerable || typeof property?.value === 'function';
  });
  const id = importerSource === undefined ? url : `${url}?${names}`;
  return records.get(BUILTIN_PREFIX + id) ?? Object.assign(addSynthetic(id, names, () => builtin), { url });
}

/** @param {string} url */
function addFile(url) {
  const { codeOf, compileUnlessModule, declaredFormat } = commonJs();
  const path = toPath(url);
  const format = declaredFormat(path);
  const extension = /(?<!\/)\.[^./]*$/.exec(path)?.[0];
  if (extension && !/^\.([cm]?[jt]s|json)$/.test(extension)) throw loadErrors().unknownExtension(extension, path);
  if (format === 'json') return Object.assign(addSynthetic(url, [], () => commonJs().loadFile(path)), { isJson: true });
  const source = codeOf(path, undefined, url);
  const body = format === 'module' ? undefined : compileUnlessModule(path, source, format);
  if (!body) return addModule(url, source);
  const names = ['module.exports', ...require('./export-names').exportNames(path, source)];
  return addSynthetic(url, names, () => commonJs().loadFile(path, undefined, body));
}

/** @param {string} url */
function addData(url) {
  const [, type = '', parameters = '', data = ''] = /^data:([^;,]*)([^,]*),([^#]*)/.exec(url) ?? [];
  let text = require('native:url').percentDecode(data);
  if (parameters.endsWith(';base64')) text = require('../../buffer').Buffer.from(text, 'base64').toString();
  if (/^(text|application)\/javascript$/i.test(type)) return addModule(url, text);
  if (type !== 'application/json') throw loadErrors().unknownMediaType(type, url);
  return Object.assign(addSynthetic(url, [], () => JSON.parse(text)), { isJson: true });
}

/** @type {(url: string, importerSource?: string) => ModuleRecord} */
function add(url, importerSource) {
  if (url.startsWith('node:')) return addBuiltin(url, importerSource);
  if (url.startsWith('file:')) return addFile(url);
  if (url.startsWith('data:')) return addData(url);
  throw loadErrors().unknownScheme(url.slice(0, url.indexOf(':') + 1));
}

/**
 * @param {string} specifier
 * @param {string} base
 * @param {Record<string, string>} [attributes]
 * @param {string} [importerSource] Given if the importer uses named imports only.
 */
function find(specifier, base, attributes = {}, importerSource = undefined) {
  const { findModule } = platform();
  if (findModule) return findModule(specifier, base, attributes);
  const url = specifiers().resolve(specifier, base);
  const record = records.get(url) ?? records.get(BUILTIN_PREFIX + url) ?? add(url, importerSource);
  const isExpected = Object.keys(attributes).length === (record.isJson ? 1 : 0);
  if (!isExpected || (record.isJson && attributes.type !== 'json')) throw loadErrors().wrongAttributes(url, attributes);
  return record;
}

/** @type {(source: string, specifier: string) => boolean} */
function importsNamespace(source, specifier) {
  if (!source.includes('*')) return false;
  const starred = source.matchAll(/\b(?:import|export)\b[^;'"{(]*\*[^;'"]*['"]([^'"]*)/g);
  return starred.some((match) => match[1] === specifier);
}

/** @type {(specifier: string, importerName: string, attributes?: Record<string, string>) => string} */
function link(specifier, importerName, attributes) {
  if (importerName.startsWith(BUILTIN_PREFIX)) return specifier;
  const { url, source, imports } = /** @type {ModuleRecord} */ (records.get(importerName));
  const importsByName = require('./builtins').isBuiltin(specifier) && !importsNamespace(source, specifier);
  try {
    const record = find(specifier, url, attributes, importsByName ? source : undefined);
    imports.set(specifier, record);
    return record.name;
  } catch (error) {
    throw loadErrors().atImport(error, specifier, importerName);
  }
}

/** @param {string} name */
function load(name) {
  const { source, fillMeta } = /** @type {ModuleRecord} */ (records.get(name));
  return [source, fillMeta];
}

/**
 * Returns a module and all that it imports, directly or not.
 * @param {ModuleRecord} record
 */
function reachableFrom(record) {
  const reached = new Set([record]);
  for (const { imports } of reached) imports.forEach((imported) => reached.add(imported));
  return [...reached];
}

/** @type {(path: string, source: string, isMain?: boolean) => ModuleRecord} */
const addModuleAt = (path, source, isMain) => addModule(toUrl(path), source, isMain);

module.exports = { addModule, addModuleAt, find, link, load, reachableFrom };
