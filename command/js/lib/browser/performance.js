// The `performance` of a page or a worker.

const { now } = require('native:realm');
const { EventTarget } = require('../web/event-target');
const { defineInterface, illegalConstructor } = require('../web/interface');

/** @type {number | undefined} */
let timeOrigin;

class Performance extends EventTarget {
  constructor() {
    super();
    throw illegalConstructor();
  }

  now() {
    return now();
  }

  get timeOrigin() {
    return (timeOrigin ??= Date.now() - now());
  }

  toJSON() {
    return { timeOrigin: this.timeOrigin };
  }
}

/** @type {any} */
const { prototype } = Performance;
/** @type {() => any} */
const timeline = () => require('../web/performance-timeline');
for (const name of 'mark measure clearMarks clearMeasures getEntries getEntriesByName getEntriesByType'.split(' ')) {
  prototype[name] = (/** @type {unknown[]} */ ...args) => timeline()[name](...args);
}
defineInterface(Performance, 'timeOrigin');

module.exports = { Performance, performance: Reflect.construct(EventTarget, [], Performance) };
