// node:os. The figures that change from moment to moment are in internal/os/load.

const native = require('native:process');
const { defineLazy } = require('../shared/lazy');
const { declareMissing } = require('../shared/unsupported');
const process = require('./process');

/** @type {Record<string, string>} */
const SYSTEM_NAMES = { linux: 'Linux', darwin: 'Darwin', freebsd: 'FreeBSD', netbsd: 'NetBSD', openbsd: 'OpenBSD' };

const errors = () => require('../shared/errors');
const load = () => require('./internal/os/load');
/** @param {object} members */
const table = (members) => Object.assign(Object.create(null), members);

function constants() {
  const errno = table({});
  for (const [name, number] of require('native:errno').constants()) errno[name] = number;
  const scope = process.platform === 'darwin'
    ? { RTLD_GLOBAL: 8, RTLD_LOCAL: 4 }
    : { RTLD_GLOBAL: 256, RTLD_LOCAL: 0, RTLD_DEEPBIND: 8 };
  return table({
    UV_UDP_REUSEADDR: 4,
    dlopen: table({ RTLD_LAZY: 1, RTLD_NOW: 2, ...scope }),
    errno,
    signals: Object.freeze(table(native.signals())),
    priority: table({
      PRIORITY_LOW: 19, PRIORITY_BELOW_NORMAL: 10, PRIORITY_NORMAL: 0, PRIORITY_ABOVE_NORMAL: -7, PRIORITY_HIGH: -14,
      PRIORITY_HIGHEST: -20,
    }),
  });
}

/** @type {(errno: number, syscall: string) => Error} */
function failure(errno, syscall) {
  const [code, message] = errors().describeErrno(errno);
  const error = new Error(`A system error occurred: ${syscall} returned ${code} (${message})`);
  Object.defineProperty(error, 'name', { value: 'SystemError', writable: true, configurable: true });
  return Object.assign(error, { code: 'ERR_SYSTEM_ERROR', info: { errno, code, message, syscall }, errno, syscall });
}

/** @param {string} syscall */
function account(syscall) {
  const entry = native.account();
  if (entry) return entry;
  throw failure(-os.constants.errno.ENOENT, syscall);
}

/** @param {{ encoding?: string }} [options] */
function userInfo(options) {
  const [name, home, program, gid] = account('uv_os_get_passwd');
  const [username, homedir, shell] = [name, home, program].map((text) => {
    if (!options?.encoding) return text;
    const { Buffer } = require('./buffer');
    if (options.encoding === 'buffer') return Buffer.from(text);
    return Buffer.isEncoding(options.encoding) ? Buffer.from(text).toString(options.encoding) : text;
  });
  return table({ uid: native.userId(true), gid, username, homedir, shell });
}

function getPriority(pid = 0) {
  require('../shared/validate').validateInteger(pid, 'pid', -(2 ** 31), 2 ** 31 - 1);
  const [status, priority] = native.priority(pid === process.pid ? 0 : pid);
  if (status !== 0) throw failure(status, 'uv_os_getpriority');
  return priority;
}

/** @type {any} */
const os = {};
Object.assign(os, {
  EOL: '\n',
  devNull: '/dev/null',
  arch: () => process.arch,
  platform: () => process.platform,
  type: () => SYSTEM_NAMES[process.platform] ?? process.platform,
  hostname: () => native.systemNames()[0],
  release: () => native.systemNames()[1],
  version: () => native.systemNames()[2],
  machine: () => native.systemNames()[3],
  endianness: () => (new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? 'LE' : 'BE'),
  availableParallelism: () => require('native:inspect').parallelism(),
  tmpdir: () => (process.env.TMPDIR || process.env.TMP || process.env.TEMP || '/tmp').replace(/(?<=.)\/$/, ''),
  homedir: () => process.env.HOME ?? account('uv_os_homedir')[1],
  userInfo,
  getPriority,
  cpus: () => load().cpus(),
  freemem: () => load().freemem(),
  totalmem: () => load().totalmem(),
  loadavg: () => load().loadavg(),
  uptime: () => load().uptime(),
  networkInterfaces: () => require('./internal/os/interfaces').networkInterfaces(),
});
// Old scripts put these in a string without calling them.
const PLAIN = 'arch endianness freemem homedir hostname machine platform release tmpdir totalmem type uptime version';
for (const name of PLAIN.split(' ')) os[name][Symbol.toPrimitive] = () => os[name]();
defineLazy(os, { constants });
declareMissing(os, 'os', 'setPriority');

module.exports = os;
