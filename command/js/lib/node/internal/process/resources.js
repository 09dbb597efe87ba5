// The process's use of memory and CPU, and the resources that keep its loop alive.

const native = require('native:process');
const realm = require('native:realm');

const SIMULATED_RSS = 64 * 2 ** 20;
const USAGE_FIELDS = `
  userCPUTime systemCPUTime maxRSS sharedMemorySize unsharedDataSize unsharedStackSize minorPageFault majorPageFault
  swappedOut fsRead fsWrite ipcSent ipcReceived signalsCount voluntaryContextSwitches involuntaryContextSwitches
`.trim().split(/\s+/);

function rss() {
  const bytes = realm.isSimulated ? SIMULATED_RSS : native.residentBytes();
  if (bytes !== undefined) return bytes;
  throw require('../../../shared/unsupported').unsupported('process.memoryUsage on a system without /proc');
}

/** The engine keeps buffers in its heap and does not count them apart, so nothing is external. */
function memoryUsage() {
  const [allocated, used] = native.engineMemory();
  return { rss: rss(), heapTotal: allocated, heapUsed: used, external: 0, arrayBuffers: 0 };
}
memoryUsage.rss = rss;

/** A simulated process counts all of its time as the user's. */
function resourceUsage() {
  const figures = realm.isSimulated ? [Math.round(realm.now() * 1000), 0, rss() / 1024] : native.resourceUsage();
  return Object.fromEntries(USAGE_FIELDS.map((field, index) => [field, figures[index] ?? 0]));
}

/** @param {any} [earlier] An earlier result, to get the use since. */
function cpuUsage(earlier) {
  const { userCPUTime: user, systemCPUTime: system } = resourceUsage();
  if (!earlier) return { user, system };
  const { validateNumber, validateObject } = require('../../../shared/validate');
  validateObject(earlier, 'prevValue');
  for (const field of ['user', 'system']) {
    validateNumber(earlier[field], `prevValue.${field}`);
    if (earlier[field] >= 0 && earlier[field] <= Number.MAX_SAFE_INTEGER) continue;
    const message = `The property 'prevValue.${field}' is invalid. Received ${earlier[field]}`;
    throw require('../../../shared/errors').nodeError(RangeError, 'ERR_INVALID_ARG_VALUE', message);
  }
  return { user: user - earlier.user, system: system - earlier.system };
}

/** The timers and immediates that keep the loop alive, each by its class name. */
function getActiveResourcesInfo() {
  const [timers, immediates] = require('native:schedule').countReferenced();
  return [...Array(timers).fill('Timeout'), ...Array(immediates).fill('Immediate')];
}

/** @type {(method: string) => (target: any) => void} */
const forwarding = (method) => (target) => {
  const action = target?.[Symbol.for(`nodejs.${method}`)] ?? target?.[method];
  if (typeof action === 'function') action.call(target);
};

module.exports = {
  cpuUsage, getActiveResourcesInfo, memoryUsage, resourceUsage, ref: forwarding('ref'), unref: forwarding('unref'),
};
