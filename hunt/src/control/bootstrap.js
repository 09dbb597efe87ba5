// The start of the script that each Node loads first. script.rs adds the modules and the call.
'use strict';

/**
 * The preloaded library, as an addon. See preload/node/addon.rs.
 * @typedef {import('../../runners/tests.cjs').Native & {
 *   resource(asyncId: number, name: string): void,
 *   callback(asyncId: number): void,
 * }} Addon
 */

/**
 * @param {{ library: string } | { settings: string, log: string }} source The latter is for a plain run.
 * @param {Record<string, (module: {exports: any}, exports: any, require: (name: string) => any) => void>} sources
 */
// eslint-disable-next-line no-unused-vars -- script.rs adds the call.
function bootstrap(source, sources) {
  /** @type {Map<string, {exports: any}>} */
  const loaded = new Map();

  /** @param {string} path */
  function load(path) {
    const name = path.replace('../../runners/', './');
    if (!(name in sources)) return require(name);
    if (!loaded.has(name)) {
      const own = { exports: {} };
      loaded.set(name, own);
      sources[name](own, own.exports, load);
    }
    return loaded.get(name)?.exports;
  }

  // It stays in the cache, as `node --test` has its children require it twice.
  Object.defineProperty(require.cache, __filename, { enumerable: false });
  if ('log' in source) {
    const option = `--require "${__filename}"`;
    const { start, hideOption } = load('./main.cjs');
    return start(load('./plain.js')(source.settings, source.log, () => hideOption(option)), option);
  }
  const addon = { exports: /** @type {Addon} */ ({}) };
  try {
    process.dlopen(addon, source.library);
  } catch {
    return; // Addons are turned off, so the command counts as one test.
  }
  const native = addon.exports;
  // A thread that is not under control, such as that of a module loader's hooks, gets no answer.
  const settings = native.settings?.();
  if (!settings) return;
  native.report(JSON.stringify({ type: 'node', major: parseInt(process.versions.node) }));
  if (JSON.parse(settings).describes) load('./describe.js')(native);
  load('./main.cjs').start(native, `--require ${__filename}`);
}
