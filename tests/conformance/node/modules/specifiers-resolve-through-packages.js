// Each specifier is given to require() and to import() in a temporary tree.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { createRequire } = require('node:module');

const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'resolution-')));
process.on('exit', () => fs.rmSync(root, { recursive: true }));
process.removeAllListeners('warning');

function put(name, text) {
  fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
  fs.writeFileSync(path.join(root, name), text);
}
/** Each file exports its own name. */
const files = (...names) => names.forEach((name) => put(name, `module.exports = ${JSON.stringify(name)};`));
function pkg(name, manifest, ...names) {
  put(`node_modules/${name}/package.json`, typeof manifest === 'string' ? manifest : JSON.stringify(manifest));
  files(...names.map((file) => `node_modules/${name}/${file}`));
}

put('package.json', JSON.stringify({
  name: 'app',
  exports: { '.': './main.js', './part': './lib/a.js' },
  imports: {
    '#a': './lib/a.js', '#lib/*': './lib/*.js', '#bare': './lib/a', '#dir': './lib', '#dep': 'plain',
    '#gone': './gone.js', '#none': null, '#up': '../a.js', '#/x': './lib/a.js',
  },
}));
put('importer.mjs', 'export default (specifier) => import(specifier);');
files('main.js', 'lib/a.js', 'lib/index.js', 'a b.js', 'a%20c.js', 'hash#1.js', 'what?.js', 'real/target.js');
fs.symlinkSync('real/target.js', path.join(root, 'link.js'));
fs.symlinkSync('nowhere.js', path.join(root, 'dangling.js'));
pkg('plain', {}, 'index.js', 'sub.js', 'dir/index.js', 'a b.js', 'hash#1.js');
pkg('main-bare', { main: 'lib/start' }, 'lib/start.js');
pkg('main-dir', { main: 'lib' }, 'lib/index.js');
pkg('main-gone', { main: 'gone.js' }, 'index.js');
pkg('main-nothing', { main: 'gone.js' });
pkg('broken', '{ "main": ', 'index.js');
pkg('mapped', {
  exports: {
    '.': './main.js', './bare': './lib/a', './dir': './lib', './gone': './gone.js', './p/*': './lib/*.js',
    './p/private/*': null, './twice/*': './lib/*/*.js', './any/*': './lib/*', './old/': './lib/',
    './space': './a%20b.js', './up': '../plain/index.js', './nested': './node_modules/x.js', './loose': 'main.js',
    './list': ['no:such', './main.js'], './first-gone': ['./gone.js', './main.js'], './empty': [], './number': 1,
    './off': { node: null, default: './main.js' }, './addons': { 'node-addons': './lib/a.js', default: './main.js' },
    './query': './main.js?x',
  },
}, 'main.js', 'lib/a.js', 'lib/index.js', 'lib/b/b.js', 'lib/private/c.js', 'lib/a b.js', 'a b.js', 'node_modules/x.js');
pkg('dual', { exports: { import: './i.js', require: './r.js' } }, 'i.js', 'r.js');
pkg('mixed', { exports: { '.': './main.js', default: './main.js' } }, 'main.js');
pkg('numbered', { exports: { 0: './main.js', default: './main.js' } }, 'main.js');
pkg('null-exports', { exports: null, main: 'main.js' }, 'main.js');
pkg('false-exports', { exports: false, main: 'main.js' }, 'main.js');
pkg('@scope/name', { exports: './main.js' }, 'main.js');
pkg('typed', { type: 'module' }, 'old.cjs');
put('node_modules/typed/index.js', 'export default "typed/index.js";');
put('node_modules/typed/bare', 'export default "typed/bare";');
pkg('untyped', { type: 'commonjs' });
put('node_modules/untyped/index.js', 'export default "untyped/index.js";');
files('node_modules/single.js', 'store/linked/index.js');
fs.symlinkSync('../store/linked', path.join(root, 'node_modules/linked'));

const SPECIFIERS = `
  ./lib/a.js ./lib/a ./lib ./lib/ ./lib/a.js/ ./lib/a.js?x ./a%20b.js ./a%20c.js ./hash#1.js ./what?.js ./lib%2Fa.js
  ./link.js ./dangling.js
  plain plain/ plain/sub plain/sub.js plain/sub.js?x plain/dir plain/a%20b.js plain/hash#1.js plain/dir%2Findex.js
  main-bare main-dir main-gone main-nothing broken single linked absent @scope @scope/name @scope/name/main.js .hidden %61
  mapped mapped/ mapped/main.js mapped/bare mapped/dir mapped/gone mapped/p/a mapped/p/private/c mapped/p/../main
  mapped/p/a%20b mapped/p/b%2Fb mapped/twice/b mapped/any/a mapped/old/a.js mapped/space mapped/up mapped/nested
  mapped/loose mapped/list mapped/first-gone mapped/empty mapped/number mapped/off mapped/addons mapped/query mapped?x
  dual mixed numbered null-exports false-exports typed typed/old.cjs typed/bare untyped
  app app/part app/main.js
  #a #lib/a #bare #dir #dep #gone #none #up #unknown # #/x
  node:absent fs/
`.trim().split(/\s+/);

async function outcome(load) {
  try {
    const loaded = await load();
    const value = loaded.default ?? loaded;
    return value === fs ? 'node:fs' : String(value).replace('node_modules/', '');
  } catch (error) {
    return error.code ?? error.name;
  }
}

(async () => {
  const requireThere = createRequire(path.join(root, 'main.js'));
  const { default: importThere } = await import(path.join(root, 'importer.mjs'));
  for (const specifier of SPECIFIERS) {
    console.log(`require ${specifier} -> ${await outcome(() => requireThere(specifier))}`);
    console.log(`import ${specifier} -> ${await outcome(() => importThere(specifier))}`);
  }
})();

// == outcome (exit 0)
// require ./lib/a.js -> lib/a.js
// import ./lib/a.js -> lib/a.js
// require ./lib/a -> lib/a.js
// import ./lib/a -> ERR_MODULE_NOT_FOUND
// require ./lib -> lib/index.js
// import ./lib -> ERR_UNSUPPORTED_DIR_IMPORT
// require ./lib/ -> lib/index.js
// import ./lib/ -> ERR_UNSUPPORTED_DIR_IMPORT
// require ./lib/a.js/ -> MODULE_NOT_FOUND
// import ./lib/a.js/ -> ERR_UNSUPPORTED_DIR_IMPORT
// require ./lib/a.js?x -> MODULE_NOT_FOUND
// import ./lib/a.js?x -> lib/a.js
// require ./a%20b.js -> MODULE_NOT_FOUND
// import ./a%20b.js -> a b.js
// require ./a%20c.js -> a%20c.js
// import ./a%20c.js -> ERR_MODULE_NOT_FOUND
// require ./hash#1.js -> hash#1.js
// import ./hash#1.js -> ERR_MODULE_NOT_FOUND
// require ./what?.js -> what?.js
// import ./what?.js -> ERR_MODULE_NOT_FOUND
// require ./lib%2Fa.js -> MODULE_NOT_FOUND
// import ./lib%2Fa.js -> ERR_INVALID_MODULE_SPECIFIER
// require ./link.js -> real/target.js
// import ./link.js -> real/target.js
// require ./dangling.js -> MODULE_NOT_FOUND
// import ./dangling.js -> ERR_MODULE_NOT_FOUND
// require plain -> plain/index.js
// import plain -> plain/index.js
// require plain/ -> plain/index.js
// import plain/ -> ERR_UNSUPPORTED_DIR_IMPORT
// require plain/sub -> plain/sub.js
// import plain/sub -> ERR_MODULE_NOT_FOUND
// require plain/sub.js -> plain/sub.js
// import plain/sub.js -> plain/sub.js
// require plain/sub.js?x -> MODULE_NOT_FOUND
// import plain/sub.js?x -> plain/sub.js
// require plain/dir -> plain/dir/index.js
// import plain/dir -> ERR_UNSUPPORTED_DIR_IMPORT
// require plain/a%20b.js -> MODULE_NOT_FOUND
// import plain/a%20b.js -> plain/a b.js
// require plain/hash#1.js -> plain/hash#1.js
// import plain/hash#1.js -> ERR_MODULE_NOT_FOUND
// require plain/dir%2Findex.js -> MODULE_NOT_FOUND
// import plain/dir%2Findex.js -> ERR_INVALID_MODULE_SPECIFIER
// require main-bare -> main-bare/lib/start.js
// import main-bare -> main-bare/lib/start.js
// require main-dir -> main-dir/lib/index.js
// import main-dir -> main-dir/lib/index.js
// require main-gone -> main-gone/index.js
// import main-gone -> main-gone/index.js
// require main-nothing -> MODULE_NOT_FOUND
// import main-nothing -> ERR_MODULE_NOT_FOUND
// require broken -> ERR_INVALID_PACKAGE_CONFIG
// import broken -> ERR_INVALID_PACKAGE_CONFIG
// require single -> single.js
// import single -> ERR_MODULE_NOT_FOUND
// require linked -> store/linked/index.js
// import linked -> store/linked/index.js
// require absent -> MODULE_NOT_FOUND
// import absent -> ERR_MODULE_NOT_FOUND
// require @scope -> MODULE_NOT_FOUND
// import @scope -> ERR_INVALID_MODULE_SPECIFIER
// require @scope/name -> @scope/name/main.js
// import @scope/name -> @scope/name/main.js
// require @scope/name/main.js -> ERR_PACKAGE_PATH_NOT_EXPORTED
// import @scope/name/main.js -> ERR_PACKAGE_PATH_NOT_EXPORTED
// require .hidden -> MODULE_NOT_FOUND
// import .hidden -> ERR_INVALID_MODULE_SPECIFIER
// require %61 -> MODULE_NOT_FOUND
// import %61 -> ERR_INVALID_MODULE_SPECIFIER
// require mapped -> mapped/main.js
// import mapped -> mapped/main.js
// require mapped/ -> ERR_PACKAGE_PATH_NOT_EXPORTED
// import mapped/ -> ERR_PACKAGE_PATH_NOT_EXPORTED
// require mapped/main.js -> ERR_PACKAGE_PATH_NOT_EXPORTED
// import mapped/main.js -> ERR_PACKAGE_PATH_NOT_EXPORTED
// require mapped/bare -> MODULE_NOT_FOUND
// import mapped/bare -> ERR_MODULE_NOT_FOUND
// require mapped/dir -> MODULE_NOT_FOUND
// import mapped/dir -> ERR_UNSUPPORTED_DIR_IMPORT
// require mapped/gone -> MODULE_NOT_FOUND
// import mapped/gone -> ERR_MODULE_NOT_FOUND
// require mapped/p/a -> mapped/lib/a.js
// import mapped/p/a -> mapped/lib/a.js
// require mapped/p/private/c -> ERR_PACKAGE_PATH_NOT_EXPORTED
// import mapped/p/private/c -> ERR_PACKAGE_PATH_NOT_EXPORTED
// require mapped/p/../main -> ERR_INVALID_MODULE_SPECIFIER
// import mapped/p/../main -> ERR_INVALID_MODULE_SPECIFIER
// require mapped/p/a%20b -> mapped/lib/a b.js
// import mapped/p/a%20b -> mapped/lib/a b.js
// require mapped/p/b%2Fb -> ERR_INVALID_MODULE_SPECIFIER
// import mapped/p/b%2Fb -> ERR_INVALID_MODULE_SPECIFIER
// require mapped/twice/b -> mapped/lib/b/b.js
// import mapped/twice/b -> mapped/lib/b/b.js
// require mapped/any/a -> MODULE_NOT_FOUND
// import mapped/any/a -> ERR_MODULE_NOT_FOUND
// require mapped/old/a.js -> ERR_PACKAGE_PATH_NOT_EXPORTED
// import mapped/old/a.js -> ERR_PACKAGE_PATH_NOT_EXPORTED
// require mapped/space -> mapped/a b.js
// import mapped/space -> mapped/a b.js
// require mapped/up -> ERR_INVALID_PACKAGE_TARGET
// import mapped/up -> ERR_INVALID_PACKAGE_TARGET
// require mapped/nested -> ERR_INVALID_PACKAGE_TARGET
// import mapped/nested -> ERR_INVALID_PACKAGE_TARGET
// require mapped/loose -> ERR_INVALID_PACKAGE_TARGET
// import mapped/loose -> ERR_INVALID_PACKAGE_TARGET
// require mapped/list -> mapped/main.js
// import mapped/list -> mapped/main.js
// require mapped/first-gone -> MODULE_NOT_FOUND
// import mapped/first-gone -> ERR_MODULE_NOT_FOUND
// require mapped/empty -> ERR_PACKAGE_PATH_NOT_EXPORTED
// import mapped/empty -> ERR_PACKAGE_PATH_NOT_EXPORTED
// require mapped/number -> ERR_INVALID_PACKAGE_TARGET
// import mapped/number -> ERR_INVALID_PACKAGE_TARGET
// require mapped/off -> ERR_PACKAGE_PATH_NOT_EXPORTED
// import mapped/off -> ERR_PACKAGE_PATH_NOT_EXPORTED
// require mapped/addons -> mapped/lib/a.js
// import mapped/addons -> mapped/lib/a.js
// require mapped/query -> mapped/main.js
// import mapped/query -> mapped/main.js
// require mapped?x -> MODULE_NOT_FOUND
// import mapped?x -> ERR_MODULE_NOT_FOUND
// require dual -> dual/r.js
// import dual -> dual/i.js
// require mixed -> ERR_INVALID_PACKAGE_CONFIG
// import mixed -> ERR_INVALID_PACKAGE_CONFIG
// require numbered -> ERR_INVALID_PACKAGE_CONFIG
// import numbered -> ERR_INVALID_PACKAGE_CONFIG
// require null-exports -> null-exports/main.js
// import null-exports -> null-exports/main.js
// require false-exports -> false-exports/main.js
// import false-exports -> false-exports/main.js
// require typed -> typed/index.js
// import typed -> typed/index.js
// require typed/old.cjs -> typed/old.cjs
// import typed/old.cjs -> typed/old.cjs
// require typed/bare -> typed/bare
// import typed/bare -> typed/bare
// require untyped -> SyntaxError
// import untyped -> SyntaxError
// require app -> main.js
// import app -> main.js
// require app/part -> lib/a.js
// import app/part -> lib/a.js
// require app/main.js -> ERR_PACKAGE_PATH_NOT_EXPORTED
// import app/main.js -> ERR_PACKAGE_PATH_NOT_EXPORTED
// require #a -> lib/a.js
// import #a -> lib/a.js
// require #lib/a -> lib/a.js
// import #lib/a -> lib/a.js
// require #bare -> MODULE_NOT_FOUND
// import #bare -> ERR_MODULE_NOT_FOUND
// require #dir -> MODULE_NOT_FOUND
// import #dir -> ERR_UNSUPPORTED_DIR_IMPORT
// require #dep -> plain/index.js
// import #dep -> plain/index.js
// require #gone -> MODULE_NOT_FOUND
// import #gone -> ERR_MODULE_NOT_FOUND
// require #none -> ERR_PACKAGE_IMPORT_NOT_DEFINED
// import #none -> ERR_PACKAGE_IMPORT_NOT_DEFINED
// require #up -> ERR_INVALID_PACKAGE_TARGET
// import #up -> ERR_INVALID_PACKAGE_TARGET
// require #unknown -> ERR_PACKAGE_IMPORT_NOT_DEFINED
// import #unknown -> ERR_PACKAGE_IMPORT_NOT_DEFINED
// require # -> ERR_INVALID_MODULE_SPECIFIER
// import # -> ERR_INVALID_MODULE_SPECIFIER
// require #/x -> lib/a.js
// import #/x -> lib/a.js
// require node:absent -> ERR_UNKNOWN_BUILTIN_MODULE
// import node:absent -> ERR_UNKNOWN_BUILTIN_MODULE
// require fs/ -> MODULE_NOT_FOUND
// import fs/ -> ERR_MODULE_NOT_FOUND
