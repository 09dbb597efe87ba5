// memoryUsage grows with what the script holds; features and getBuiltinModule have Node's shape.
const before = process.memoryUsage();
const total = ({ heapUsed, external }) => heapUsed + external;
const held = new Uint8Array(1 << 24);
console.log(Object.keys(before), total(process.memoryUsage()) - total(before) > held.length / 2);
console.log(before.heapTotal >= before.heapUsed, process.memoryUsage.rss() > 1 << 20, process.features.debug);
console.log(process.getBuiltinModule('node:timers') === require('timers'), process.getBuiltinModule('nothing'));

// == outcome (exit 0)
// [ 'rss', 'heapTotal', 'heapUsed', 'external', 'arrayBuffers' ] true
// true true false
// true undefined
