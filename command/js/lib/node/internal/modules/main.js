// Runs the entry script.

const realm = require('native:realm');
const native = require('native:modules');
const { Module, codeOf, compileUnlessModule, declaredFormat, makeRequire, parseJson, runMain } = require('./commonjs');

/** @type {(path: string, text: string) => void} */
function runFile(path, text) {
  const source = codeOf(path, text);
  const format = declaredFormat(path);
  if (format === 'json') return void parseJson(path, source);
  const body = format === 'module' ? undefined : compileUnlessModule(path, source, format);
  if (body) runMain(path, body);
  else require('./esm').runMain(path, source, true);
}

/**
 * Code with no file is a classic script, which finds `require` and the built-in modules as globals.
 * It is taken for TypeScript if it parses only so.
 * @type {(name: string, text: string) => void}
 */
function runText(name, text) {
  const folder = require('native:process').cwd()?.replace(/\/$/, '') ?? '';
  const modulePath = `${folder}/[eval1]`;
  const source = native.parsesAsScript(text) || !native.isTypeScript(text)
    ? text
    : require('./typescript').toJavaScript(text, name, require('../../../shared/file-url').toUrl(modulePath));
  if (/\b(import|export|await)\b/.test(source) && !compileUnlessModule(name, source, undefined)) {
    return require('./esm').runMain(modulePath, source, false);
  }
  const module = new Module(name);
  module.filename = `${folder}/${name}`;
  const load = makeRequire(module);
  const names = realm.builtinNames().filter((/** @type {string} */ id) => !id.includes('/') && !(id in globalThis));
  const builtins = Object.fromEntries(names.map((/** @type {string} */ id) => [id, () => load(id)]));
  require('../../../shared/lazy').defineLazy(globalThis, builtins, false);
  Object.assign(globalThis, { module, exports: module.exports, require: load, __filename: name, __dirname: '.' });
  native.runScript(name, source);
}

exports.run = () => (realm.scriptName.startsWith('/') ? runFile : runText)(realm.scriptName, realm.scriptSource());
