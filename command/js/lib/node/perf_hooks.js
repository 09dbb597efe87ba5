// node:perf_hooks. Many scripts want only `performance.now`, so the rest loads on first use.

const { now } = require('native:realm');
const { defineLazy } = require('../shared/lazy');
const { declareMissing } = require('../shared/unsupported');

/** @type {() => any} */
const timeline = () => require('../web/performance-timeline');
const histogram = () => require('./internal/histogram');

/** @typedef {{ idle: number, active: number, utilization: number }} Utilization */

/**
 * Since the loop began, since one earlier result, or between two.
 * @type {(later?: Utilization, earlier?: Utilization) => Utilization}
 */
function eventLoopUtilization(later, earlier) {
  const native = require('native:performance');
  const total = { idle: native.idleTime(), active: native.activeTime() };
  if (total.idle + total.active === 0) return { ...total, utilization: 0 };
  const [end, start] = earlier && later ? [later, earlier] : [total, later];
  const idle = end.idle - (start?.idle ?? 0);
  const active = end.active - (start?.active ?? 0);
  return { idle, active, utilization: active / (idle + active) };
}

/** @type {number | undefined} */
let timeOrigin;

class Performance {
  constructor() {
    throw require('../web/interface').illegalConstructor();
  }

  now() {
    return now();
  }

  get timeOrigin() {
    return (timeOrigin ??= Date.now() - now());
  }

  toJSON() {
    return { timeOrigin: this.timeOrigin, eventLoopUtilization: eventLoopUtilization() };
  }

  get [Symbol.toStringTag]() {
    return 'Performance';
  }
}

/** @type {any} */
const { prototype } = Performance;
prototype.eventLoopUtilization = eventLoopUtilization;
for (const name of 'mark measure clearMarks clearMeasures getEntries getEntriesByName getEntriesByType'.split(' ')) {
  prototype[name] = (/** @type {unknown[]} */ ...args) => timeline()[name](...args);
}
declareMissing(prototype, 'performance', `
  nodeTiming timerify markResourceTiming clearResourceTimings setResourceTimingBufferSize
  addEventListener removeEventListener dispatchEvent
`);

const hooks = { Performance, performance: Object.create(prototype), eventLoopUtilization };
module.exports = hooks;
defineLazy(hooks, {
  PerformanceEntry: () => timeline().PerformanceEntry,
  PerformanceMark: () => timeline().PerformanceMark,
  PerformanceMeasure: () => timeline().PerformanceMeasure,
  createHistogram: () => histogram().createHistogram,
  monitorEventLoopDelay: () => histogram().monitorEventLoopDelay,
});
declareMissing(hooks, 'perf_hooks', `
  PerformanceObserver PerformanceObserverEntryList PerformanceResourceTiming timerify createSlidingWindowHistogram
  importHistogram constants
`);
