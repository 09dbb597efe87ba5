// The names that `import` may take from a CommonJS file. They must be known before the file runs, so they are
// read from its source and from the source of each file that it re-exports.

const native = require('native:modules');
const { folderOf } = require('./commonjs');

/** @param {string} path */
function readIfCommonJs(path) {
  const source = native.read(path);
  try {
    native.compileCommonJs(path, source);
    return source;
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
    const [outcome, file] = native.resolve(folderOf(path), request, false);
    if (outcome !== 'file' || visited.has(file) || /\.(json|node)$/.test(file)) continue;
    const reexported = readIfCommonJs(file);
    if (reexported !== undefined) names.push(...exportNames(file, reexported, visited));
  }
  return names;
}

module.exports = { exportNames };
