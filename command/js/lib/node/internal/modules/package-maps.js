// The URL that a package gives for a name: through `exports`, `imports` or `main`. The file may not exist.

const native = require('native:modules');
const { folderOf, inFolder, packageAround, packageIn } = require('./packages');
const { toPath, toUrl } = require('../../../shared/file-url');

/** @typedef {import('./packages').Package} Package */
/**
 * @typedef {object} Asker
 * @property {'import' | 'require'} condition
 * @property {string} [importer] Its path, for messages.
 */
/**
 * @typedef {object} Match An entry of a map that fits a name.
 * @property {Package} owner
 * @property {'exports' | 'imports'} field
 * @property {string} key
 * @property {string} [star] What the `*` in the key stands for.
 * @property {Asker} asker
 */

const CONDITIONS = ['default', 'node', 'node-addons', 'module-sync'];
const MAIN_ENDINGS = ['', '.js', '.json', '.node', '/index.js', '/index.json', '/index.node'];
const INDEXES = ['index.js', 'index.json', 'index.node'];

const loadErrors = () => require('./errors');

/** @type {(relative: string, folder: string) => string} */
const urlIn = (relative, folder) =>
  /** @type {string[]} */ (require('native:url').parse(relative, toUrl(inFolder(folder, ''))))[0];

/** @param {string} path Whether it could lead out of a package, or into another. */
const hasForbiddenPart = (path) =>
  path.split(/[/\\]/).some((part) => /^(\.\.?|node_modules)$/i.test(require('native:url').percentDecode(part)));

/** @type {(target: string, match: Match) => string} */
function followText(target, match) {
  const { owner, field, star, asker } = match;
  const filled = star === undefined ? target : target.replaceAll('*', () => star);
  if (!target.startsWith('./')) {
    const isPackage = !/^(\.\.)?\//.test(target) && !require('native:url').parse(target, undefined);
    if (isPackage && field === 'imports') return fromName(filled, owner.folder, { ...asker, importer: owner.manifest });
    throw loadErrors().badTarget(target, match);
  }
  if (hasForbiddenPart(target.slice(2))) throw loadErrors().badTarget(target, match);
  if (star !== undefined && hasForbiddenPart(star)) throw loadErrors().badMatch(match);
  return urlIn(filled, owner.folder);
}

/**
 * Gives the first target that is well formed, whether or not its file exists.
 * @type {(targets: unknown[], match: Match) => string | null | undefined}
 */
function followList(targets, match) {
  /** @type {unknown} */
  let failure = targets.length === 0 ? null : undefined;
  for (const target of targets) {
    try {
      const url = follow(target, match);
      if (url) return url;
      if (url === null) failure = null;
    } catch (error) {
      if (/** @type {any} */ (error)?.code !== 'ERR_INVALID_PACKAGE_TARGET') throw error;
      failure = error;
    }
  }
  if (failure === null || failure === undefined) return failure;
  throw failure;
}

/**
 * Gives `null` if the package hides the name, and `undefined` if no condition fits.
 * @type {(target: any, match: Match) => string | null | undefined}
 */
function follow(target, match) {
  if (target === null) return null;
  if (typeof target === 'string') return followText(target, match);
  if (Array.isArray(target)) return followList(target, match);
  if (typeof target !== 'object') throw loadErrors().badTarget(target, match);
  const conditions = Object.keys(target);
  if (conditions.some((key) => Number(key) >= 0 && String(Number(key)) === key)) {
    const reason = '"exports" cannot contain numeric property keys.';
    throw loadErrors().badPackage(match.owner.manifest, reason, match.asker.importer);
  }
  for (const condition of conditions) {
    if (condition !== match.asker.condition && !CONDITIONS.includes(condition)) continue;
    const url = follow(target[condition], match);
    if (url !== undefined) return url;
  }
  return undefined;
}

/**
 * An exact key wins, then the pattern with the most before its `*`, then the longest.
 * @type {(map: object, name: string) => { key: string, star?: string } | undefined}
 */
function bestKey(map, name) {
  if (Object.hasOwn(map, name) && !name.includes('*') && !name.endsWith('/')) return { key: name };
  const fitting = Object.keys(map).flatMap((key) => {
    const [before, after, ...more] = key.split('*');
    if (after === undefined || more.length > 0 || name.length < key.length) return [];
    if (!name.startsWith(before) || !name.endsWith(after)) return [];
    return [{ key, star: name.slice(before.length, name.length - after.length) }];
  });
  return fitting.sort((a, b) => b.key.indexOf('*') - a.key.indexOf('*') || b.key.length - a.key.length)[0];
}

/** @type {(owner: Package, subpath: string, asker: Asker) => string} `subpath` starts with a dot. */
function fromExports(owner, subpath, asker) {
  const keys = typeof owner.exports === 'string' ? [''] : Object.keys(owner.exports);
  const subpaths = keys.filter((key) => key.startsWith('.')).length;
  if (subpaths > 0 && subpaths < keys.length) {
    const reason = `"exports" cannot contain some keys starting with '.' and some not. The exports object must ` +
      'either be an object of package subpath keys or an object of main entry condition name keys only.';
    throw loadErrors().badPackage(owner.manifest, reason, asker.importer);
  }
  const map = subpaths > 0 ? owner.exports : { '.': owner.exports };
  const found = bestKey(map, subpath);
  const url = found && follow(map[found.key], { ...found, owner, field: 'exports', asker });
  if (!url) throw loadErrors().notExported(subpath, owner.manifest, asker.importer);
  return url;
}

/** @type {(owner: Package | undefined, name: string, asker: Asker) => string} `name` starts with `#`. */
function fromImports(owner, name, asker) {
  if (name === '#' || name.endsWith('/')) {
    throw loadErrors().badSpecifier(name, 'is not a valid internal imports specifier name', asker.importer);
  }
  const found = owner?.imports && bestKey(owner.imports, name);
  const url = owner && found && follow(owner.imports[found.key], { ...found, owner, field: 'imports', asker });
  if (!url) throw loadErrors().notDefined(name, owner?.manifest, asker.importer);
  return url;
}

/** @type {(folder: string, main: string | undefined, asker: Asker) => string} */
function fromMain(folder, main, asker) {
  for (const name of [...(main ? MAIN_ENDINGS.map((ending) => main + ending) : []), ...INDEXES]) {
    const url = urlIn(`./${name}`, folder);
    if (native.kindOf(toPath(url)) === 'file') return url;
  }
  throw loadErrors().noSuchPackage(toPath(urlIn(`./${main || INDEXES[0]}`, folder)), asker.importer);
}

/**
 * Looks for a package as `import` does. Unlike `require`, it stops at the first folder of that name.
 * @type {(specifier: string, folder: string, asker: Asker) => string}
 */
function fromName(specifier, folder, asker) {
  if (require('./builtins').isBuiltin(specifier)) return `node:${specifier}`;
  const isScoped = specifier.startsWith('@');
  const name = specifier.split('/', isScoped ? 2 : 1).join('/');
  if (/^\.|[%\\]/.test(name) || (isScoped && !name.includes('/'))) {
    throw loadErrors().badSpecifier(specifier, 'is not a valid package name', asker.importer);
  }
  const subpath = `.${specifier.slice(name.length)}`;
  const own = packageAround(folder);
  if (own?.name === name && own.exports !== undefined) return fromExports(own, subpath, asker);
  for (let at = folder; ; at = folderOf(at)) {
    const home = inFolder(at, `node_modules/${name}`);
    if (native.kindOf(home) === 'folder') {
      const owner = packageIn(home);
      if (owner?.exports !== undefined) return fromExports(owner, subpath, asker);
      return subpath === '.' ? fromMain(home, owner?.main, asker) : urlIn(subpath, home);
    }
    if (at === '/') throw loadErrors().noSuchPackage(name, asker.importer);
  }
}

/** @type {(url: string, importer?: string) => string} The path in a `file:` URL. */
function pathIn(url, importer) {
  const pathname = url.replace(/^file:\/\/[^/]*|[?#].*/g, '');
  if (/%2f|%5c/i.test(pathname)) {
    throw loadErrors().badSpecifier(pathname, 'must not include encoded "/" or "\\" characters', importer);
  }
  return url.startsWith('file:///') ? toPath(url) : require('../../url').fileURLToPath(url);
}

module.exports = { fromExports, fromImports, fromName, pathIn };
