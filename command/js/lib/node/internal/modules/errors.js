// Errors for modules that cannot be resolved or loaded, with Node's codes and wording.

const native = require('native:modules');
const { nodeError } = require('../../../shared/errors');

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

/** @type {(specifier: string, importer: string, folders: string[]) => Error} `folders` are those that were searched. */
exports.notInPackages = (specifier, importer, folders) => {
  if (specifier.startsWith('#')) {
    const message = `Package import specifier "${specifier}" is not defined imported from ${importer}`;
    return nodeError(TypeError, 'ERR_PACKAGE_IMPORT_NOT_DEFINED', message);
  }
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  const home = folders.find((folder) => native.realPath(`${folder}/${name}`));
  const what = home ? `module '${home}/${specifier}'` : `package '${name}'`;
  return nodeError(Error, 'ERR_MODULE_NOT_FOUND', `Cannot find ${what} imported from ${importer}`);
};

/**
 * @param {string[]} resolution
 * @param {string} [importer]
 * @param {boolean} [isImport]
 */
exports.fromResolver = ([outcome, manifest, key, target], importer, isImport = false) => {
  const from = isImport ? ` imported from ${importer}` : '';
  switch (outcome) {
    case 'notExported': {
      const what = key === '.' ? 'No "exports" main defined' : `Package subpath '${key}' is not defined by "exports"`;
      return nodeError(Error, 'ERR_PACKAGE_PATH_NOT_EXPORTED', `${what} in ${manifest}${from}`);
    }
    case 'notDefined':
      return nodeError(TypeError, 'ERR_PACKAGE_IMPORT_NOT_DEFINED',
        `Package import specifier "${key}" is not defined in package ${manifest} imported from ${importer}`);
    case 'badTarget':
      return nodeError(Error, 'ERR_INVALID_PACKAGE_TARGET',
        `Invalid "exports" target "${target}" defined for '${key}' in the package config ${manifest}${from}`);
    case 'badSpecifier':
      return nodeError(TypeError, 'ERR_INVALID_MODULE_SPECIFIER', `Invalid subpath for the package ${manifest}${from}`);
    default:
      return nodeError(Error, 'ERR_INVALID_PACKAGE_CONFIG', `Invalid package config ${manifest}.`);
  }
};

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
