const { setImmediate: nextIteration } = require('node:timers/promises');

setImmediate(() => console.log('other work'));
(async () => {
  for (const chunk of [1, 2, 3]) {
    console.log('chunk', chunk);
    await nextIteration();
  }
})();
