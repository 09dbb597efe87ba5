// What a process holds: its memory, and what keeps its loop alive.

const native = require('native:process');

function rss() {
  const bytes = native.residentBytes();
  if (bytes === undefined) throw require('../../../shared/unsupported').unsupported('process.memoryUsage on a system without /proc');
  return bytes;
}

/** The engine keeps buffers in its heap and does not count them apart, so nothing is external. */
function memoryUsage() {
  const [allocated, used] = native.engineMemory();
  return { rss: rss(), heapTotal: allocated, heapUsed: used, external: 0, arrayBuffers: 0 };
}
memoryUsage.rss = rss;

const getActiveResourcesInfo = () => require('../timers').activeResources();

/** @type {(method: string) => (target: any) => void} */
const forwarding = (method) => (target) => {
  const action = target?.[Symbol.for(`nodejs.${method}`)] ?? target?.[method];
  if (typeof action === 'function') action.call(target);
};

module.exports = { getActiveResourcesInfo, memoryUsage, ref: forwarding('ref'), unref: forwarding('unref') };
