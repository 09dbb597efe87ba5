const os = require('node:os');
const tty = require('node:tty');

const attempt = (action) => {
  try {
    action();
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
};
for (const name of 'hostname release version machine uptime freemem totalmem getPriority'.split(' ')) {
  console.log(name, typeof os[name]());
}
console.log(os.freemem() <= os.totalmem(), os.loadavg().length, `${os.hostname}` === os.hostname());
console.log(Object.keys(os.cpus()[0]), Object.keys(os.cpus()[0].times));
console.log(Object.keys(os.userInfo()), os.userInfo().uid === process.geteuid());
console.log(Buffer.isBuffer(os.userInfo({ encoding: 'buffer' }).username));
console.log(os.networkInterfaces().lo[0]);
console.log(os.constants.priority, require('node:constants').RTLD_NOW);
attempt(() => os.getPriority(2 ** 30));
attempt(() => os.getPriority('1'));
console.log(typeof process.getuid(), process.getgroups().includes(process.getegid()));
console.log(Object.keys(process.resourceUsage()).join(), process.cpuUsage(process.cpuUsage()).user >= 0);
attempt(() => process.cpuUsage({ user: -1, system: 0 }));
attempt(() => process.cpuUsage({}));
console.log(navigator.userAgent, navigator.hardwareConcurrency > 0, navigator instanceof Navigator);
console.log(tty.isatty(1), tty.isatty(-1), tty.isatty('1'), process.stdout instanceof tty.WriteStream);
const { getColorDepth, hasColors } = tty.WriteStream.prototype;
const environments = [{}, { TERM: 'xterm' }, { TERM: 'xterm-256color' }, { FORCE_COLOR: '3' }, { TERM: 'dumb' }];
console.log(environments.map((env) => getColorDepth(env)), hasColors(256, { TERM: 'xterm' }), hasColors({ TMUX: '1' }));

// == outcome (exit 0)
// hostname string
// release string
// version string
// machine string
// uptime number
// freemem number
// totalmem number
// getPriority number
// true 3 true
// [ 'model', 'speed', 'times' ] [ 'user', 'nice', 'sys', 'idle', 'irq' ]
// [ 'uid', 'gid', 'username', 'homedir', 'shell' ] true
// true
// {
//   address: '127.0.0.1',
//   netmask: '255.0.0.0',
//   family: 'IPv4',
//   mac: '00:00:00:00:00:00',
//   internal: true,
//   cidr: '127.0.0.1/8'
// }
// [Object: null prototype] {
//   PRIORITY_LOW: 19,
//   PRIORITY_BELOW_NORMAL: 10,
//   PRIORITY_NORMAL: 0,
//   PRIORITY_ABOVE_NORMAL: -7,
//   PRIORITY_HIGH: -14,
//   PRIORITY_HIGHEST: -20
// } 2
// SystemError ERR_SYSTEM_ERROR A system error occurred: uv_os_getpriority returned ESRCH (no such process)
// TypeError ERR_INVALID_ARG_TYPE The "pid" argument must be of type number. Received type string ('1')
// number true
// userCPUTime,systemCPUTime,maxRSS,sharedMemorySize,unsharedDataSize,unsharedStackSize,minorPageFault,majorPageFault,swappedOut,fsRead,fsWrite,ipcSent,ipcReceived,signalsCount,voluntaryContextSwitches,involuntaryContextSwitches true
// RangeError ERR_INVALID_ARG_VALUE The property 'prevValue.user' is invalid. Received -1
// TypeError ERR_INVALID_ARG_TYPE The "prevValue.user" property must be of type number. Received undefined
// Node.js/24 true true
// false false false false
// [ 1, 4, 8, 24, 1 ] false true
