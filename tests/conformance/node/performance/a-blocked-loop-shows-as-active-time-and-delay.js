// Only the poll's waiting is idle. The delay monitor sees a block, and does not keep the loop alive.
const { monitorEventLoopDelay } = require('node:perf_hooks');
console.log(performance.eventLoopUtilization());
const monitor = monitorEventLoopDelay({ resolution: 2 });
console.log(monitor.enable(), monitor.enable(), monitor.disable(), monitor.disable(), monitor.enable());

const waiting = setInterval(() => {
  if (monitor.count < 3 || performance.eventLoopUtilization().idle === 0) return;
  clearInterval(waiting);
  const before = performance.eventLoopUtilization();
  for (const start = performance.now(); performance.now() - start < 40;);
  const { idle, active, utilization } = performance.eventLoopUtilization(before);
  console.log(idle, active >= 40, utilization);
  setTimeout(() => setTimeout(() => console.log('delay seen', monitor.max >= 39e6), 5), 5);
}, 10);

// == outcome (exit 0)
// { idle: 0, active: 0, utilization: 0 }
// true false true false true
// 0 true 1
// delay seen true
