// Which module leads to which, among those that a thread has loaded.
// Node records that for `require`, also of a module that is loaded already. For `import` the source has to tell.
'use strict';

const { existsSync, readFileSync, realpathSync } = require('node:fs');
const { createRequire, isBuiltin } = require('node:module');
const { dirname, extname, join } = require('node:path');
const { fileURLToPath, pathToFileURL } = require('node:url');

const STATIC_IMPORT = /(?:^|[;}]|\*\/)\s*(?:import\s*|(?:import|export)\b[^;'"`]*?\bfrom\s*)(['"])(.+?)\1/gm;
/** The second group is missing if the name is computed. */
const DYNAMIC_IMPORT = /\bimport\(\s*(?:(['"`])([^'"`$]+)\1\s*[,)])?/g;

/** @typedef {{ files: string[], isComplete: boolean }} Links */

class Graph {
  /** @type {Map<string, Links>} */
  #links = new Map();
  /** @type {Map<string, string[]>} By each name that a loader may accept for them. */
  #byName = new Map();
  #loaded;

  /**
   * @param {Set<string>} loaded
   * @param {import('node:module')[]} modules Those that were required.
   */
  constructor(loaded, modules) {
    this.#loaded = loaded;
    for (const path of loaded) {
      const stem = withoutExtension(path);
      for (const name of stem.endsWith('/index') ? [stem, dirname(stem)] : [stem]) {
        this.#byName.set(name, [...(this.#byName.get(name) ?? []), path]);
      }
    }
    for (const path of loaded) this.#links.set(path, this.#importsOf(path));
    for (const { filename, children = [] } of modules) {
      this.#links.get(filename)?.files.push(...children.map((child) => child.filename));
    }
  }

  /**
   * The files that `roots` lead to. Past an import that cannot be followed, any file is possible.
   * @param {Iterable<string>} roots
   */
  reach(roots) {
    const certain = new Set([...roots].map(realPath));
    let isComplete = true;
    for (const path of certain) {
      const links = this.#links.get(path);
      isComplete &&= links?.isComplete ?? true;
      for (const file of links?.files ?? []) certain.add(file);
    }
    return { certain, possible: isComplete ? certain : new Set([...certain, ...this.#loaded]) };
  }

  /** @param {string} path */
  #importsOf(path) {
    const source = existsSync(path) && !/\.(json|node)$/.test(path) ? readFileSync(path, 'utf8') : '';
    // JSDoc names types with `import()`.
    const code = source.replace(/^\s*\/\*[^]*?\*\/|^\s*\/\/.*/gm, '');
    const matches = [...code.matchAll(STATIC_IMPORT), ...code.matchAll(DYNAMIC_IMPORT)];
    const targets = matches.map(([, , name]) => (name ? this.#resolve(name, path) : undefined));
    return { files: targets.flatMap((files) => files ?? []), isComplete: targets.every(Boolean) };
  }

  /**
   * @param {string} name
   * @param {string} importer
   * @returns {string[] | undefined} Nothing for a name that only a loader understands, such as an alias.
   */
  #resolve(name, importer) {
    if (isBuiltin(name)) return [];
    if (/^(\.|\/|file:)/.test(name)) {
      const path = realPath(fileURLToPath(new URL(name, pathToFileURL(importer))).replace(/\/$/, ''));
      if (this.#loaded.has(path)) return [path];
      // TypeScript's loaders find `a.ts` by `a` and by `a.js`.
      return this.#byName.get(path) ?? this.#byName.get(withoutExtension(path)) ?? [];
    }
    const packageName = /^(@[^/]+\/)?[^/]+/.exec(name)?.[0] ?? name;
    const folders = createRequire(importer).resolve.paths(name) ?? [];
    const root = folders.map((folder) => join(folder, packageName)).find((folder) => existsSync(folder));
    if (!root) return undefined;
    // A package of the workspace is a link out of node_modules.
    const real = realPath(root);
    return [...this.#loaded].filter((path) => path.startsWith(`${real}/`));
  }
}

/** @param {string} path */
function withoutExtension(path) {
  return path.slice(0, path.length - extname(path).length);
}

/** @param {string} path */
function realPath(path) {
  return existsSync(path) ? realpathSync.native(path) : path;
}

module.exports = { Graph };
