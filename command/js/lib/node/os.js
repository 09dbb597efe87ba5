// node:os: the platform, the usual folders and the constants.

const { defineLazy } = require('../shared/lazy');
const { declareMissing, unsupported } = require('../shared/unsupported');
const process = require('./process');

/** @type {Record<string, string>} */
const SYSTEM_NAMES = { linux: 'Linux', darwin: 'Darwin', freebsd: 'FreeBSD', netbsd: 'NetBSD', openbsd: 'OpenBSD' };

function constants() {
  const { describeErrno } = require('../shared/errors');
  const errno = Object.create(null);
  for (const number of require('native:errno').numbers()) errno[describeErrno(number)[0]] = -number;
  return { errno, signals: Object.freeze(Object.assign(Object.create(null), require('native:process').signals())) };
}

/** @type {any} */
const os = {};
Object.assign(os, {
  EOL: '\n',
  devNull: '/dev/null',
  arch: () => process.arch,
  platform: () => process.platform,
  type: () => SYSTEM_NAMES[process.platform] ?? process.platform,
  endianness: () => (new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? 'LE' : 'BE'),
  availableParallelism: () => require('native:inspect').parallelism(),
  tmpdir: () => (process.env.TMPDIR || process.env.TMP || process.env.TEMP || '/tmp').replace(/(?<=.)\/$/, ''),
  homedir() {
    if (process.env.HOME === undefined) throw unsupported('os.homedir without HOME in the environment');
    return process.env.HOME;
  },
});
defineLazy(os, { constants });
declareMissing(os, 'os', `
  cpus freemem getPriority hostname loadavg machine networkInterfaces release setPriority totalmem uptime userInfo
  version
`);

module.exports = os;
