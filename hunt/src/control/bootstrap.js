// The start of the script that each Node loads first. script.rs adds the modules and the call.
'use strict';

/**
 * The preloaded library, as an addon. See preload/node/addon.rs.
 * @typedef {object} Native
 * @property {() => number} scope The file or test that has started this process or worker, or 0.
 * @property {() => string} settings
 * @property {(id: number, parent: number) => void} enter
 * @property {(id: number) => void} leave
 * @property {(source: () => number) => void} setOwnerSource
 * @property {(json: string) => void} report
 * @property {(asyncId: number, name: string) => void} resource
 * @property {(asyncId: number) => void} callback
 */

/**
 * @param {string} library
 * @param {Record<string, (module: {exports: any}, exports: any, require: (name: string) => any) => void>} sources
 */
// eslint-disable-next-line no-unused-vars -- script.rs adds the call.
function bootstrap(library, sources) {
  /** @type {Map<string, {exports: any}>} */
  const loaded = new Map();

  /** @param {string} name */
  function load(name) {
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
  const addon = { exports: /** @type {Native} */ ({}) };
  try {
    process.dlopen(addon, library);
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
