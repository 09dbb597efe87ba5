const { defineLazy } = require('../shared/lazy');
const timers = require('./internal/timers');

const { setTimeout, clearTimeout, setImmediate, clearImmediate, setInterval, clearInterval } = timers;

module.exports = { setTimeout, clearTimeout, setImmediate, clearImmediate, setInterval, clearInterval };
defineLazy(module.exports, { promises: () => require('./timers/promises') });
