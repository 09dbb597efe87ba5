// import() finds a CommonJS file's export names in its code, and not in its strings, patterns or comments.

const fs = require('node:fs');
const os = require('node:os');

const SOURCES = {
  'slashes in a pattern': 'const slash = /[//]/; exports.real = 1;',
  'comment opener in a pattern': 'const sign = /[/*]/; exports.real = 1; /* note */',
  'text in a string': 'const help = "write exports.ghost = 1"; exports.real = 1;',
  'member of another object': 'const a = { module: { exports: {} } }; a.module.exports.ghost = 1; exports.real = 1;',
  'quote in a name': `exports["it's"] = 1;`,
  'replaced re-export': 'module.exports = require("./other.cjs"); module.exports = {};',
};

(async () => {
  const root = fs.mkdtempSync(`${os.tmpdir()}/names-`);
  // A simulated run cannot import a file that it has written. Changing folder keeps this case out of those runs.
  process.chdir(root);
  fs.writeFileSync('other.cjs', 'exports.other = 1;');
  for (const [index, [title, source]] of Object.entries(SOURCES).entries()) {
    fs.writeFileSync(`${index}.cjs`, source);
    const names = Object.keys(await import(`${root}/${index}.cjs`));
    console.log(`${title}:`, names.filter((name) => name !== 'default' && name !== 'module.exports'));
  }
  fs.rmSync(root, { recursive: true });
})();

// == outcome (exit 0)
// slashes in a pattern: [ 'real' ]
// comment opener in a pattern: [ 'real' ]
// text in a string: [ 'real' ]
// member of another object: [ 'real' ]
// quote in a name: [ "it's" ]
// replaced re-export: []
