// The process's memory use, and the resources that keep its loop alive.

const native = require('native:process');

function rss() {
  const bytes = native.residentBytes();
  if (bytes !== undefined) return bytes;
  throw require('../../../shared/unsupported').unsupported('process.memoryUsage on a system without /proc');
}

/** The engine keeps buffers in its heap and does not count them apart, so nothing is external. */
function memoryUsage() {
  const [allocated, used] = native.engineMemory();
  return { rss: rss(), heapTotal: allocated, heapUsed: used, external: 0, arrayBuffers: 0 };
}
memoryUsage.rss = rss;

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

module.exports = { getActiveResourcesInfo, memoryUsage, ref: forwarding('ref'), unref: forwarding('unref') };
