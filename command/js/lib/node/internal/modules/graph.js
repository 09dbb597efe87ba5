// The modules that `import` has met. The engine calls `link` and `load` as it compiles them.
// It knows only ES modules, so anything else gets a small one that stands in for it.

const native = require('native:modules');
const { toPath, toUrl } = require('../../../shared/file-url');
const { platform } = require('../../../shared/platform');

/**
 * @typedef {object} Unit
 * @property {string} name What the engine calls it.
 * @property {string} url
 * @property {string} source
 * @property {(meta: any) => void} fillMeta
 * @property {Map<string, Unit>} imports By specifier.
 * @property {boolean} [isJson]
 * @property {boolean} [isRunning] Only a stand-in can tell.
 */

/** Stack traces leave out what has such a name. */
const OURS = 'phaseloop:';

const failures = () => require('./errors');
const commonJs = () => require('./commonjs');
const specifiers = () => require('./specifiers');

/** @type {Map<string, Unit>} By name. */
const units = new Map();

/** @type {(url: string, source: string, isMain?: boolean) => Unit} */
function addModule(url, source, isMain = false) {
  /** @param {any} meta */
  const fillMeta = (meta) => {
    if (url.startsWith('file:')) {
      const filename = toPath(url);
      Object.assign(meta, { dirname: commonJs().folderOf(filename), filename });
    }
    const resolve = (/** @type {unknown} */ specifier) => specifiers().resolve(`${specifier}`, url, false);
    Object.assign(meta, { main: isMain, resolve, url });
  };
  const unit = units.get(url) ?? { name: url, url, source, fillMeta, imports: new Map() };
  units.set(url, unit);
  return unit;
}

/**
 * @param {string} url
 * @param {string[]} names Beside `default`.
 * @param {() => any} produce Called when the module's turn to run comes.
 * @param {(value: any, name: string) => unknown} [pick]
 */
function addStandIn(url, names, produce, pick = ownProperty) {
  const exported = [...new Set(['default', ...names])];
  const list = exported.map((name, index) => `v${index} as ${JSON.stringify(name)}`);
  const source = `const [${exported.map((_, index) => `v${index}`)}] = import.meta.values(); export { ${list} };`;
  const values = () => {
    unit.isRunning = true;
    try {
      const value = produce();
      return exported.map((name) => (name === 'default' || name === 'module.exports' ? value : pick(value, name)));
    } finally {
      unit.isRunning = false;
    }
  };
  /** @type {Unit} */
  const unit = { name: OURS + url, url, source, fillMeta: (meta) => (meta.values = values), imports: new Map() };
  units.set(unit.name, unit);
  return unit;
}

/** @type {(value: any, name: string) => unknown} A getter that throws spoils only its own export. */
function ownProperty(value, name) {
  try {
    return Object.hasOwn(value, name) ? value[name] : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Built-in modules make much of what they export on first use, and a binding cannot wait for that.
 * So an importer that picks by name gets a stand-in with only the names that its text mentions.
 * @param {string} url
 * @param {string} [importerSource]
 */
function addBuiltin(url, importerSource) {
  const builtin = require('./builtins').load(url);
  const names = Object.getOwnPropertyNames(builtin).filter((name) => {
    if (importerSource !== undefined && !importerSource.includes(name)) return false;
    const property = Object.getOwnPropertyDescriptor(builtin, name);
    // What fails by name is not enumerable, and must get as far as being called.
    return property?.enumerable || typeof property?.value === 'function';
  });
  const id = importerSource === undefined ? url : `${url}?${names}`;
  return units.get(OURS + id) ?? Object.assign(addStandIn(id, names, () => builtin), { url });
}

/** @param {string} url */
function addFile(url) {
  const { compileUnlessModule, declaredFormat } = commonJs();
  const path = toPath(url);
  const format = declaredFormat(path);
  const extension = /(?<!\/)\.[^./]*$/.exec(path)?.[0];
  if (extension && !/^\.([cm]?js|json)$/.test(extension)) throw failures().unknownExtension(extension, path);
  if (format === 'json') return Object.assign(addStandIn(url, [], () => commonJs().loadFile(path)), { isJson: true });
  const source = native.read(path);
  const body = format === 'module' ? undefined : compileUnlessModule(path, source, format);
  if (!body) return addModule(url, source);
  const names = ['module.exports', ...require('./export-names').exportNames(path, source)];
  return addStandIn(url, names, () => commonJs().loadFile(path, undefined, body));
}

/** @param {string} url */
function addData(url) {
  const [, type = '', parameters = '', data = ''] = /^data:([^;,]*)([^,]*),([^#]*)/.exec(url) ?? [];
  let text = require('native:url').percentDecode(data);
  if (parameters.endsWith(';base64')) text = require('../../buffer').Buffer.from(text, 'base64').toString();
  if (/^(text|application)\/javascript$/i.test(type)) return addModule(url, text);
  if (type !== 'application/json') throw failures().unknownMediaType(type, url);
  return Object.assign(addStandIn(url, [], () => JSON.parse(text)), { isJson: true });
}

/** @type {(url: string, importerSource?: string) => Unit} */
function add(url, importerSource) {
  if (url.startsWith('node:')) return addBuiltin(url, importerSource);
  if (url.startsWith('file:')) return addFile(url);
  if (url.startsWith('data:')) return addData(url);
  throw failures().unknownScheme(url.slice(0, url.indexOf(':') + 1));
}

/**
 * @param {string} specifier
 * @param {string} base
 * @param {Record<string, string>} [attributes]
 * @param {string} [importerSource] Given if the importer picks by name.
 */
function find(specifier, base, attributes = {}, importerSource = undefined) {
  const { findModule } = platform();
  if (findModule) return findModule(specifier, base, attributes);
  const url = specifiers().resolve(specifier, base);
  const unit = units.get(url) ?? units.get(OURS + url) ?? add(url, importerSource);
  const isExpected = Object.keys(attributes).length === (unit.isJson ? 1 : 0);
  if (!isExpected || (unit.isJson && attributes.type !== 'json')) throw failures().wrongAttributes(url, attributes);
  return unit;
}

/** @type {(source: string, specifier: string) => boolean} */
function takesEverything(source, specifier) {
  if (!source.includes('*')) return false;
  const starred = source.matchAll(/\b(?:import|export)\b[^;'"{(]*\*[^;'"]*['"]([^'"]*)/g);
  return starred.some((match) => match[1] === specifier);
}

/** @type {(specifier: string, importerName: string, attributes?: Record<string, string>) => string} */
function link(specifier, importerName, attributes) {
  if (importerName.startsWith(OURS)) return specifier;
  const { url, source, imports } = /** @type {Unit} */ (units.get(importerName));
  const mayPick = require('./builtins').isBuiltin(specifier) && !takesEverything(source, specifier);
  const unit = find(specifier, url, attributes, mayPick ? source : undefined);
  imports.set(specifier, unit);
  return unit.name;
}

/** @param {string} name */
function load(name) {
  const { source, fillMeta } = /** @type {Unit} */ (units.get(name));
  return [source, fillMeta];
}

/**
 * A unit and all that it imports, however indirectly.
 * @param {Unit} unit
 */
function reachableFrom(unit) {
  const reached = new Set([unit]);
  for (const { imports } of reached) imports.forEach((imported) => reached.add(imported));
  return [...reached];
}

/** @type {(path: string, source: string, isMain?: boolean) => Unit} */
const addModuleAt = (path, source, isMain) => addModule(toUrl(path), source, isMain);

module.exports = { addModule, addModuleAt, find, link, load, reachableFrom };
