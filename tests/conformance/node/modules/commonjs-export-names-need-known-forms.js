// import() finds a CommonJS file's export names only where they are written in one of a few forms.

const fs = require('node:fs');
const os = require('node:os');

const define = (descriptor) => `Object.defineProperty(exports, 'p', ${descriptor});`;
const OTHER = "require('./other.cjs')";
const SOURCES = [
  'exports.a = module.exports.b = exports["c d"] = 1;',
  'if (false) exports.never = 1; (function (exports) { exports.inner = 1; })({});',
  'exports.a += 1; exports.b ||= 1; exports[v] = 1; exports.c;',
  'exports.a == 1; exports.b === 1;',
  'exports[`a`] = 1; (exports).b = 1; module["exports"].c = 1;',
  '`${exports.a = 1} exports.b = 1`;',
  'exports.a = 1; module.exports = { v };',
  'module.exports = { v, a: v, "b c": v, d: true, e: null, f: v };',
  'module.exports = { v, a: 1, b: v };',
  'module.exports = { a: "text", v };',
  'module.exports = { a: v.x, b: v };',
  'module.exports = { a: function () {}, b: v };',
  'module.exports = { a: () => {}, b: v };',
  'module.exports = { a() {}, b: v };',
  'module.exports = { async a() {}, b: v };',
  'module.exports = { get a() { return 1; }, b: v };',
  'module.exports = { [v]: v, b: v };',
  `module.exports = { ...v, a: v, ...${OTHER}, b: v };`,
  `module.exports = { a: ${OTHER}, b: v };`,
  '0 && (module.exports = { a, b });',
  `module.exports = ${OTHER};`,
  `module.exports = ${OTHER}.other;`,
  `module.exports = (${OTHER});`,
  `if (v) module.exports = ${OTHER}; else module.exports = require('./second.cjs');`,
  "module.exports = require('./module.mjs');",
  "exports.a = 1; if (!v) module.exports = require('./absent.cjs');",
  define('{ value: 1 }'),
  define('{ enumerable: true, value: 1 }'),
  define('{ writable: true, value: 1 }'),
  define('{ enumerable: false, value: 1 }'),
  define('{ enumerable: true, get: function () { return v.x; } }'),
  define('{ get() { return v["x"]; } }'),
  define('{ get() { return v; }, enumerable: true }'),
  define('{ get() { return v.x.y; } }'),
  define('{ get: () => v }'),
  `exports.p = 1; ${define('{ get() { return String(v); } }')}`,
  `${define('{ get() { return String(v); }, set(x) {} }')} exports.p = 1;`,
  `function __exportStar() {} __exportStar(${OTHER}, exports);`,
  `const tslib = { __exportStar() {} }; tslib.__exportStar(${OTHER}, exports), tslib.__exportStar(require('./second.cjs'));`,
  `function __export() {} { __export(${OTHER}); }`,
  `var _o = ${OTHER}; Object.keys(_o).forEach(function (key) {
    if (key === "default" || key === "__esModule") return;
    if (key in exports && exports[key] === _o[key]) return;
    Object.defineProperty(exports, key, { enumerable: true, get: function () { return _o[key]; } });
  });`,
  `var _o = ${OTHER}; Object.keys(_o).forEach(function (k) {
    if (k !== 'default' && !Object.prototype.hasOwnProperty.call(exports, k)) exports[k] = _o[k];
  });`,
  `var _o = ${OTHER}; Object.keys(_o).forEach(function (key) { exports[key] = _o[key]; });`,
  `var _o = ${OTHER}; Object.keys(_o).forEach(function (key) { if (key) String(key); });`,
  'exports.a = 1; return; exports.b = 1;',
];

(async () => {
  const root = fs.mkdtempSync(`${os.tmpdir()}/names-`);
  // A simulated run cannot import a file that it has written. Changing folder keeps this case out of those runs.
  process.chdir(root);
  fs.writeFileSync('other.cjs', 'exports.other = 1;');
  fs.writeFileSync('second.cjs', 'exports.second = 1;');
  fs.writeFileSync('module.mjs', 'export const fromModule = 1;');
  for (const [index, source] of SOURCES.entries()) {
    fs.writeFileSync(`${index}.cjs`, `const v = { x: {} }; ${source}`);
    const names = Object.keys(await import(`${root}/${index}.cjs`));
    console.log(source.replace(/\s+/g, ' '), names.filter((name) => name !== 'default' && name !== 'module.exports'));
  }
  fs.rmSync(root, { recursive: true });
})();

// == outcome (exit 0)
// exports.a = module.exports.b = exports["c d"] = 1; [ 'a', 'b', 'c d' ]
// if (false) exports.never = 1; (function (exports) { exports.inner = 1; })({}); [ 'inner', 'never' ]
// exports.a += 1; exports.b ||= 1; exports[v] = 1; exports.c; []
// exports.a == 1; exports.b === 1; [ 'a', 'b' ]
// exports[`a`] = 1; (exports).b = 1; module["exports"].c = 1; []
// `${exports.a = 1} exports.b = 1`; [ 'a' ]
// exports.a = 1; module.exports = { v }; [ 'a', 'v' ]
// module.exports = { v, a: v, "b c": v, d: true, e: null, f: v }; [ 'a', 'b c', 'd', 'e', 'f', 'v' ]
// module.exports = { v, a: 1, b: v }; [ 'v' ]
// module.exports = { a: "text", v }; []
// module.exports = { a: v.x, b: v }; [ 'a' ]
// module.exports = { a: function () {}, b: v }; [ 'a' ]
// module.exports = { a: () => {}, b: v }; []
// module.exports = { a() {}, b: v }; [ 'a' ]
// module.exports = { async a() {}, b: v }; [ 'async' ]
// module.exports = { get a() { return 1; }, b: v }; []
// module.exports = { [v]: v, b: v }; []
// module.exports = { ...v, a: v, ...require('./other.cjs'), b: v }; [ 'a', 'b', 'other' ]
// module.exports = { a: require('./other.cjs'), b: v }; [ 'a', 'other' ]
// 0 && (module.exports = { a, b }); [ 'a', 'b' ]
// module.exports = require('./other.cjs'); [ 'other' ]
// module.exports = require('./other.cjs').other; [ 'other' ]
// module.exports = (require('./other.cjs')); []
// if (v) module.exports = require('./other.cjs'); else module.exports = require('./second.cjs'); [ 'second' ]
// module.exports = require('./module.mjs'); []
// exports.a = 1; if (!v) module.exports = require('./absent.cjs'); [ 'a' ]
// Object.defineProperty(exports, 'p', { value: 1 }); [ 'p' ]
// Object.defineProperty(exports, 'p', { enumerable: true, value: 1 }); [ 'p' ]
// Object.defineProperty(exports, 'p', { writable: true, value: 1 }); []
// Object.defineProperty(exports, 'p', { enumerable: false, value: 1 }); []
// Object.defineProperty(exports, 'p', { enumerable: true, get: function () { return v.x; } }); [ 'p' ]
// Object.defineProperty(exports, 'p', { get() { return v["x"]; } }); [ 'p' ]
// Object.defineProperty(exports, 'p', { get() { return v; }, enumerable: true }); []
// Object.defineProperty(exports, 'p', { get() { return v.x.y; } }); []
// Object.defineProperty(exports, 'p', { get: () => v }); []
// exports.p = 1; Object.defineProperty(exports, 'p', { get() { return String(v); } }); [ 'p' ]
// Object.defineProperty(exports, 'p', { get() { return String(v); }, set(x) {} }); exports.p = 1; [ 'p' ]
// function __exportStar() {} __exportStar(require('./other.cjs'), exports); [ 'other' ]
// const tslib = { __exportStar() {} }; tslib.__exportStar(require('./other.cjs'), exports), tslib.__exportStar(require('./second.cjs')); [ 'other', 'second' ]
// function __export() {} { __export(require('./other.cjs')); } []
// var _o = require('./other.cjs'); Object.keys(_o).forEach(function (key) { if (key === "default" || key === "__esModule") return; if (key in exports && exports[key] === _o[key]) return; Object.defineProperty(exports, key, { enumerable: true, get: function () { return _o[key]; } }); }); [ 'other' ]
// var _o = require('./other.cjs'); Object.keys(_o).forEach(function (k) { if (k !== 'default' && !Object.prototype.hasOwnProperty.call(exports, k)) exports[k] = _o[k]; }); [ 'other' ]
// var _o = require('./other.cjs'); Object.keys(_o).forEach(function (key) { exports[key] = _o[key]; }); []
// var _o = require('./other.cjs'); Object.keys(_o).forEach(function (key) { if (key) String(key); }); []
// exports.a = 1; return; exports.b = 1; [ 'a', 'b' ]
