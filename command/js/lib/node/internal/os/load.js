// The machine's processors, memory and load. A simulated machine is idle, so that every run sees the same figures.

const native = require('native:process');
const { isSimulated, now } = require('native:realm');

/** /proc counts time in hundredths of a second. */
const MS_PER_TICK = 10;
const SIMULATED_UPTIME = 3600;

/** @type {(file: string, caller: string) => string} */
function read(file, caller) {
  const text = native.readProc(file);
  if (text !== undefined) return text;
  throw require('../../../shared/unsupported').unsupported(`os.${caller} on a system without /proc`);
}

/** @type {(field: string, caller: string) => number} */
const memory = (field, caller) =>
  1024 * Number(new RegExp(`^${field}: *(\\d+)`, 'm').exec(read('meminfo', caller))?.[1]);

exports.totalmem = () => memory('MemTotal', 'totalmem');
exports.freemem = () => (isSimulated ? exports.totalmem() / 2 : memory('MemAvailable', 'freemem'));
exports.loadavg = () => (isSimulated ? [0, 0, 0] : read('loadavg', 'loadavg').split(' ', 3).map(Number));
exports.uptime = () =>
  (isSimulated ? SIMULATED_UPTIME + Math.floor(now() / MS_PER_TICK) / 100 : parseFloat(read('uptime', 'uptime')));

/** As in Node, the list is empty if the system does not tell. */
exports.cpus = () => {
  const details = native.readProc('cpuinfo') ?? '';
  const models = Array.from(details.matchAll(/^model name\s*: (.*)/gm), (match) => match[1]);
  const speeds = Array.from(details.matchAll(/^cpu MHz\s*: (\d+)/gm), (match) => Number(match[1]));
  return Array.from((native.readProc('stat') ?? '').matchAll(/^cpu\d+ (.*)/gm), ([, ticks], index) => {
    const [user, nice, sys, idle, , irq] = isSimulated
      ? [0, 0, 0, Math.round(exports.uptime() * 1000), 0, 0]
      : ticks.split(' ').map((count) => Number(count) * MS_PER_TICK);
    const speed = isSimulated ? 0 : speeds[index] ?? 0;
    return { model: models[index] ?? 'unknown', speed, times: { user, nice, sys, idle, irq } };
  });
};
