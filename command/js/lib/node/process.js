// The `process` object. Most of its members load on first use, from internal/process.

const native = require('native:process');
const realm = require('native:realm');
const EventEmitter = require('./events');
const { defineLazy } = require('../shared/lazy');
const { declareMissing } = require('../shared/unsupported');
const { nextTick } = require('./internal/ticks');

/** The release whose behaviour phaseloop follows. */
const NODE_VERSION = '24.24.0';
const SIMULATED_PID = 4242;
/** @type {Record<string, string>} */
const NODE_NAMES = { macos: 'darwin', x86_64: 'x64', aarch64: 'arm64', x86: 'ia32' };

/** @type {any} */
const process = new (class process extends EventEmitter {})();
module.exports = process;

const environment = () => require('./internal/process/environment');
const resources = () => require('./internal/process/resources');
const signals = () => require('./internal/process/signals');
const warnings = () => require('./internal/process/warnings');
const uncaught = () => require('./internal/process/uncaught');

Object.defineProperty(process, Symbol.toStringTag, { value: 'process', writable: true, configurable: true });
Object.assign(process, {
  title: 'phaseloop',
  version: `v${NODE_VERSION}`,
  versions: { node: NODE_VERSION, phaseloop: native.version },
  release: { name: 'node' },
  platform: NODE_NAMES[native.os] ?? native.os,
  arch: NODE_NAMES[native.arch] ?? native.arch,
  pid: realm.isSimulated ? SIMULATED_PID : native.pid,
  ppid: realm.isSimulated ? 1 : native.parentPid,
  argv0: 'phaseloop',
  execArgv: [],
  debugPort: 9229,
  sourceMapsEnabled: false,
  nextTick,
  getuid: () => native.userId(false),
  geteuid: () => native.userId(true),
  getgid: () => native.groupId(false),
  getegid: () => native.groupId(true),
  getgroups: () => [...new Set([...native.groups(), native.groupId(true)])],
  openStdin: () => process.stdin.resume(),
  uptime: () => realm.now() / 1000,
  _kill: (/** @type {number} */ pid, /** @type {number} */ signal) => signals().send(process, pid, signal),
  /** @param {unknown[]} values */
  _rawDebug: (...values) => void realm.write(2, `${require('../shared/format').formatValues(values)}\n`),
  /** @param {string} id */
  getBuiltinModule(id) {
    require('../shared/validate').validateString(id, 'id');
    const { isBuiltin, load } = require('./internal/modules/builtins');
    if (!isBuiltin(id)) return undefined;
    if (realm.builtinNames().includes(id.replace(/^node:/, ''))) return load(id);
    // This is how a package tests for a module.
    require('native:simulation').noteLack(id);
    return undefined;
  },
});

defineLazy(process, {
  execPath: native.executable,
  argv: () => environment().makeArgv(),
  env: () => environment().makeEnv(),
  cwd: () => environment().cwd,
  chdir: () => environment().chdir,
  umask: () => environment().umask,
  // On Node this holds build settings, none of which apply here.
  config: () => ({ target_defaults: {}, variables: {} }),
  hrtime: () => environment().hrtime,
  features: () => environment().features,
  memoryUsage: () => resources().memoryUsage,
  cpuUsage: () => resources().cpuUsage,
  resourceUsage: () => resources().resourceUsage,
  availableMemory: () => require('./internal/os/load').freemem,
  // As in Node, 0 means that no limit is known.
  constrainedMemory: () => () => 0,
  getActiveResourcesInfo: () => resources().getActiveResourcesInfo,
  ref: () => resources().ref,
  unref: () => resources().unref,
  stdin: () => require('./internal/process/stdin').makeStdin(),
  stdout: () => require('./internal/output').standardStream(1),
  stderr: () => require('./internal/output').standardStream(2),
  kill: () => signals().makeKill(process),
  emitWarning: () => warnings().makeEmitWarning(process),
  setUncaughtExceptionCaptureCallback: () => uncaught().setCaptureCallback,
  hasUncaughtExceptionCaptureCallback: () => uncaught().hasCaptureCallback,
});
declareMissing(process, 'process', `
  _getActiveHandles _getActiveRequests _tickCallback abort allowedNodeEnvironmentFlags binding dlopen execve
  finalization initgroups loadEnvFile report setegid seteuid setgid setgroups setSourceMapsEnabled setuid threadCpuUsage
`);

const exit = require('./internal/process/exit');

exit.install(process);

/** @param {unknown} name */
const isSignal = (name) => typeof name === 'string' && name.startsWith('SIG');

process.on('newListener', (/** @type {string} */ name) =>
  (isSignal(name) ? signals().watch(process, name) : exit.noteListener(process, name)));
process.on('removeListener', (/** @type {string} */ name) =>
  isSignal(name) && signals().unwatchIfUnused(process, name));
process.on('warning', (/** @type {Error} */ warning) => warnings().print(process, warning));
