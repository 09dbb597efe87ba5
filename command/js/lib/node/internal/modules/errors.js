// Errors for modules that cannot be resolved or loaded, with Node's codes and wording.

const { nodeError } = require('../../../shared/errors');
const { toUrl } = require('../../../shared/file-url');

/** @param {any} module */
function requireStackOf(module) {
  const stack = [];
  for (let at = module; at; at = at.parent) stack.push(at.filename ?? at.id);
  return stack;
}

/** @param {string[]} stack */
const showStack = (stack) => (stack.length > 0 ? `\nRequire stack:\n- ${stack.join('\n- ')}` : '');

/** @type {(request: string, parent: unknown) => Error} */
exports.moduleNotFound = (request, parent) => {
  const requireStack = requireStackOf(parent);
  const error = new Error(`Cannot find module '${request}'${showStack(requireStack)}`);
  return Object.assign(error, { code: 'MODULE_NOT_FOUND', requireStack });
};

/** @type {(path: string, parent: unknown) => Error} */
exports.awaitsAtTopLevel = (path, parent) => nodeError(Error, 'ERR_REQUIRE_ASYNC_MODULE',
  'require() cannot be used on an ESM graph with top-level await. Use import() instead.\n' +
  `Required module: ${path}${showStack(requireStackOf(parent))}`);

/** @type {(path: string, parent: any) => Error} */
exports.requiredInCycle = (path, parent) => nodeError(Error, 'ERR_REQUIRE_CYCLE_MODULE',
  `Cannot require() ES Module ${path} in a cycle.${parent ? ` (from ${parent.filename})` : ''}`);

/** @type {(path: string, url: string, importer: string) => Error} */
exports.noSuchFile = (path, url, importer) => Object.assign(
  nodeError(Error, 'ERR_MODULE_NOT_FOUND', `Cannot find module '${path}' imported from ${importer}`), { url });

/** @type {(path: string, url: string, importer: string) => Error} */
exports.isFolder = (path, url, importer) => Object.assign(nodeError(Error, 'ERR_UNSUPPORTED_DIR_IMPORT',
  `Directory import '${path}' is not supported resolving ES modules imported from ${importer}`), { url });

/** @type {(path: string, manifest?: string) => Error} */
exports.noMappedFile = (path, manifest) => Object.assign(
  new Error(`Cannot find module '${path}'`), { code: 'MODULE_NOT_FOUND' }, manifest && { path: manifest });

/** @type {(main: string, manifest: string, request: string) => Error} */
exports.noMain = (main, manifest, request) => Object.assign(
  new Error(`Cannot find module '${main}'. Please verify that the package.json has a valid "main" entry`),
  { code: 'MODULE_NOT_FOUND', path: manifest, requestPath: request });

/** @param {string} [importer] */
const from = (importer) => (importer ? ` imported from ${importer}` : '');

/** @type {(name: string, importer?: string) => Error} */
exports.noSuchPackage = (name, importer) =>
  nodeError(Error, 'ERR_MODULE_NOT_FOUND', `Cannot find package '${name}'${from(importer)}`);

/** @type {(subpath: string, manifest: string, importer?: string) => Error} */
exports.notExported = (subpath, manifest, importer) => {
  const what = subpath === '.'
    ? 'No "exports" main defined'
    : `Package subpath '${subpath}' is not defined by "exports"`;
  return nodeError(Error, 'ERR_PACKAGE_PATH_NOT_EXPORTED', `${what} in ${manifest}${from(importer)}`);
};

/** @type {(name: string, manifest?: string, importer?: string) => Error} */
exports.notDefined = (name, manifest, importer) => nodeError(TypeError, 'ERR_PACKAGE_IMPORT_NOT_DEFINED',
  `Package import specifier "${name}" is not defined${manifest ? ` in package ${manifest}` : ''}${from(importer)}`);

/** @typedef {import('./package-maps').Match} Match */

/** @type {(target: unknown, match: Match) => Error} */
exports.badTarget = (target, { owner, field, key, asker }) => {
  const shown = JSON.stringify(String(target));
  const what = key === '.' ? `main target ${shown} defined` : `target ${shown} defined for '${key}'`;
  const rule = field === 'exports' && !/^(\.\/|$)/.test(String(target)) ? '; targets must start with "./"' : '';
  return nodeError(Error, 'ERR_INVALID_PACKAGE_TARGET',
    `Invalid "${field}" ${what} in the package config ${owner.manifest}${from(asker.importer)}${rule}`);
};

/** @type {(specifier: string, reason: string, importer?: string) => Error} */
exports.badSpecifier = (specifier, reason, importer) =>
  nodeError(TypeError, 'ERR_INVALID_MODULE_SPECIFIER', `Invalid module "${specifier}" ${reason}${from(importer)}`);

/** @param {Match} match */
exports.badMatch = ({ owner, field, key, star = '', asker }) => exports.badSpecifier(key.replace('*', () => star),
  `request is not a valid match in pattern "${key}" for the "${field}" resolution of ${owner.manifest}`,
  asker.importer);

/** @type {(manifest: string, reason?: string, importer?: string) => Error} */
exports.badPackage = (manifest, reason, importer) => nodeError(Error, 'ERR_INVALID_PACKAGE_CONFIG',
  `Invalid package config ${manifest}${importer ? ` while importing ${toUrl(importer)}` : ''}.` +
  (reason ? ` ${reason}` : ''));

/** @param {string} protocol */
exports.unknownScheme = (protocol) => nodeError(Error, 'ERR_UNSUPPORTED_ESM_URL_SCHEME',
  `Only URLs with a scheme in: file and data are supported by the default ESM loader. Received protocol '${protocol}'`);

/** @type {(extension: string, path: string) => Error} */
exports.unknownExtension = (extension, path) =>
  nodeError(TypeError, 'ERR_UNKNOWN_FILE_EXTENSION', `Unknown file extension "${extension}" for ${path}`);

/** @type {(type: string, url: string) => Error} */
exports.unknownMediaType = (type, url) =>
  nodeError(RangeError, 'ERR_UNKNOWN_MODULE_FORMAT', `Unknown module format: ${type} for URL ${url}`);

/** @type {(specifier: string, base: string) => Error} */
exports.unresolvable = (specifier, base) => nodeError(TypeError, 'ERR_UNSUPPORTED_RESOLVE_REQUEST',
  `Failed to resolve module specifier "${specifier}" from "${base}": ` +
  'Invalid relative URL or base scheme is not hierarchical.');

/** @type {(url: string, attributes: Record<string, string>) => Error} */
exports.wrongAttributes = (url, attributes) => {
  const unknown = Object.entries(attributes).find(([key, value]) => key !== 'type' || value !== 'json');
  const [code, message] = unknown
    ? ['UNSUPPORTED', `Import attribute "${unknown[0]}" with value "${unknown[1]}" is not supported in ${url}`]
    : attributes.type
      ? ['TYPE_INCOMPATIBLE', `Module "${url}" is not of type "json"`]
      : ['MISSING', `Module "${url}" needs an import attribute of "type: json"`];
  return nodeError(TypeError, `ERR_IMPORT_ATTRIBUTE_${code}`, message);
};

/** The errors whose stacks have been given an `import`. It is the innermost that counts. */
const placed = new WeakSet();

/**
 * Puts the `import` that failed in an error's stack, which lacks it because none of the importer's code is running.
 * @type {(error: unknown, specifier: string, importer: string) => unknown}
 */
exports.atImport = (error, specifier, importer) => {
  const source = require('native:modules').sourceOf(importer);
  // A syntax error has a place of its own.
  if (!(error instanceof Error) || error instanceof SyntaxError || placed.has(error) || !source) return error;
  placed.add(error);
  const commentsAndImports = source.matchAll(/^[ \t]*(?:\/\/|\/?\*).*|\b(?:import|from)[\s(]*(?=['"`]([^'"`]*))/gm);
  const found = commentsAndImports.find((match) => match[1] === specifier);
  const before = found && source.slice(0, found.index + found[0].length).split('\n');
  const position = before ? `:${before.length}:${before[before.length - 1].length + 1}` : '';
  return require('../../../shared/stack').withPlace(error, importer + position);
};
