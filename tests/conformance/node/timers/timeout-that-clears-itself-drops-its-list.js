// Clearing a timeout from its own callback drops its empty list, so after a throw no checkpoint precedes the next.
const spin = (ms) => { const end = performance.now() + ms; while (performance.now() < end); };
process.on('uncaughtException', (error) => console.log('handler', error.message));
const first = setTimeout(() => {
  clearTimeout(first);
  process.nextTick(() => console.log('tick'));
  throw new Error('first');
}, 1);
setTimeout(() => console.log('second'), 20);
spin(30);

// == outcome (exit 0)
// handler first
// second
// tick
