// The arguments of `new Worker`.

const process = require('../../process');
const { invalidArgType, invalidArgValue, nodeError } = require('../../../shared/errors');
const { unsupported } = require('../../../shared/unsupported');
const { validateString } = require('../../../shared/validate');

const SHARE_ENV = Symbol.for('nodejs.worker_threads.SHARE_ENV');

/** @param {string} filename */
function badPath(filename) {
  const scheme = ['file://', 'data:text/javascript'].find((prefix) => filename.startsWith(prefix));
  const hint = scheme ? ` Wrap ${scheme.replace('text/javascript', '')} URLs with \`new URL\`.` : '';
  const rule = "must be an absolute path or a relative path starting with './' or '../'.";
  const message = `The worker script or module filename ${rule}${hint} Received "${filename}"`;
  return nodeError(TypeError, 'ERR_WORKER_PATH', message);
}

/** @param {any} filename */
function toPath(filename) {
  if (typeof filename === 'string') {
    if (!/^\.{0,2}\//.test(filename)) throw badPath(filename);
    return filename.startsWith('/') ? filename : `${process.cwd()}/${filename}`.replace('/./', '/');
  }
  if (!filename?.href || !filename.protocol) throw invalidArgType('filename', ['string', 'URL'], filename);
  if (filename.protocol === 'data:') throw unsupported('workers from data: URLs');
  return require('../../url').fileURLToPath(filename);
}

/**
 * A file that cannot be loaded is not an error of the constructor: the worker throws it.
 * @type {(filename: unknown, options: any) => { name: string, source: string, loadFailure?: unknown }}
 */
function findScript(filename, options) {
  if (options.eval) {
    if (typeof filename === 'string') return { name: '[worker eval]', source: filename };
    throw invalidArgValue('options.eval', options.eval, "must be false when 'filename' is not a string");
  }
  const path = toPath(filename);
  try {
    const name = require('../modules/commonjs').resolveFrom(path, { filename: undefined });
    return { name, source: require('native:modules').read(name) };
  } catch (error) {
    return { name: path, source: '', loadFailure: require('./worker-error').packThrown(error) };
  }
}

/** @param {any} env */
function copyEnv(env) {
  if (env === SHARE_ENV) throw unsupported('worker_threads.SHARE_ENV');
  if (env !== undefined && typeof env !== 'object') {
    throw invalidArgType('options.env', ['object', 'undefined', 'null', 'worker_threads.SHARE_ENV'], env);
  }
  return Object.fromEntries(Object.entries(env ?? process.env).map(([name, value]) => [name, `${value}`]));
}

/**
 * Only the old generation's size has an effect: the engine has no young generation and no compiled code, and its
 * stack has one size.
 * @param {any} given
 */
function readLimits(given) {
  const defaults = { maxYoungGenerationSizeMb: 192, maxOldGenerationSizeMb: 4096, codeRangeSizeMb: 0, stackSizeMb: 4 };
  return Object.fromEntries(Object.entries(defaults).map(([name, usual]) =>
    [name, typeof given?.[name] === 'number' && given[name] > 0 ? given[name] : usual]));
}

/** @type {(filename: unknown, options: any) => any} */
function readOptions(filename, options) {
  for (const list of ['execArgv', 'argv']) {
    if (options[list] && !Array.isArray(options[list])) throw invalidArgType(`options.${list}`, 'Array', options[list]);
  }
  if (options.name) validateString(options.name, 'options.name');
  if (options.stdin) throw unsupported('the stdin option of a worker');
  if (options.execArgv?.length > 0) throw unsupported('the execArgv option of a worker');
  return {
    script: findScript(filename, options),
    argv: Array.from(options.argv || [], String),
    env: copyEnv(options.env),
    resourceLimits: readLimits(options.resourceLimits),
    name: options.name ? options.name.trim() : '',
  };
}

module.exports = { SHARE_ENV, readOptions };
