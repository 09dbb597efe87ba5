// The names that `import` may take from a CommonJS file. They must be known before the file runs, so they are
// read from its source and from the source of each file that it re-exports.

const native = require('native:modules');
const { Module, codeOf, resolveFrom } = require('./commonjs');

/**
 * A request that fails here gives no names, and fails again when the file runs.
 * @type {(request: string, filename: string, visited: Set<string>) => [path: string, source: string] | undefined}
 */
function readIfCommonJs(request, filename, visited) {
  try {
    const path = resolveFrom(request, Object.assign(new Module(filename), { filename }));
    if (!path.startsWith('/') || visited.has(path) || /\.(json|node)$/.test(path)) return undefined;
    const source = codeOf(path);
    native.compileCommonJs(path, source);
    return [path, source];
  } catch {
    return undefined;
  }
}

/**
 * @param {string} path
 * @param {string} source It must have compiled as CommonJS.
 * @param {Set<string>} [visited]
 * @returns {string[]}
 */
function exportNames(path, source, visited = new Set()) {
  visited.add(path);
  const [names, reexports] = native.findExports(source);
  for (const request of reexports) {
    const reexported = readIfCommonJs(request, path, visited);
    if (reexported) names.push(...exportNames(...reexported, visited));
  }
  return names;
}

module.exports = { exportNames };
