// The names that `import` may take from a CommonJS file. They must be known before the file runs, so
// they are read off its text, by the patterns that Node documents.

const native = require('native:modules');
const { folderOf } = require('./commonjs');

const NAME = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*`;
const QUOTED = String.raw`['"]([^'"\n]+)['"]`;
const EXPORTS = String.raw`(?:\bmodule\s*\.\s*|(?<![\w$.]))exports\s*`;
const REQUIRE = String.raw`require\s*\(\s*${QUOTED}\s*\)`;

/** Strings are matched too, so that what looks like a comment inside one is left alone. */
const STRING_OR_COMMENT = /('(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\[^]|[^`\\])*`|\\.)|\/\/.*|\/\*[^]*?\*\//g;
const ASSIGNED = new RegExp(String.raw`${EXPORTS}(?:\.\s*(${NAME})|\[\s*${QUOTED}\s*\])\s*=(?!=)`, 'gu');
const DEFINED = new RegExp(String.raw`\bObject\.defineProperty\s*\(\s*${EXPORTS},\s*${QUOTED}`, 'gu');
const LITERAL = /\bmodule\s*\.\s*exports\s*=\s*\{/g;
const SPREAD = String.raw`\.\.\.\s*(?:${REQUIRE}|${NAME})`;
const ENTRY = new RegExp(
  String.raw`\s*(?:${SPREAD}|(?:(${NAME})|${QUOTED})\s*(?::\s*${NAME}|(?![\s:\w$])))\s*(,?)`, 'uy');
const FORWARDED = new RegExp(String.raw`(?:\bmodule\s*\.\s*exports\s*=|\b__export(?:Star)?\s*\()\s*${REQUIRE}`, 'gu');
const COPIED = new RegExp(String.raw`\b(${NAME})\s*=\s*${REQUIRE};\s*Object\.keys\(\1\)\.forEach`, 'gu');

/** @param {string} source */
function scan(source) {
  const code = source.replace(STRING_OR_COMMENT, (_, string) => string ?? ' ');
  const names = [...code.matchAll(ASSIGNED), ...code.matchAll(DEFINED)].map((match) => match[1] ?? match[2]);
  const forwarded = [...code.matchAll(FORWARDED), ...code.matchAll(COPIED)].map((match) => match[2] ?? match[1]);
  for (const literal of code.matchAll(LITERAL)) {
    ENTRY.lastIndex = literal.index + literal[0].length;
    // Like Node, stop at the first value that is more than a name.
    for (let entry = ENTRY.exec(code); entry; entry = entry[4] ? ENTRY.exec(code) : null) {
      if (entry[1]) forwarded.push(entry[1]);
      else if (entry[2] ?? entry[3]) names.push(entry[2] ?? entry[3]);
    }
  }
  return { names, forwarded };
}

/**
 * @param {string} path
 * @param {string} source
 * @param {Set<string>} [visited]
 * @returns {string[]}
 */
function exportNames(path, source, visited = new Set()) {
  visited.add(path);
  const { names, forwarded } = scan(source);
  for (const request of forwarded) {
    const [outcome, file] = native.resolve(folderOf(path), request, false);
    if (outcome !== 'file' || visited.has(file) || /\.(json|node)$/.test(file)) continue;
    names.push(...exportNames(file, native.read(file), visited));
  }
  return names;
}

module.exports = { exportNames };
