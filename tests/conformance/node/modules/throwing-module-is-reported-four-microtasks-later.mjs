// A module that throws is reported after four rounds of microtasks, and before its ticks.
let count = 0;
const next = () => ++count < 30 && queueMicrotask(next);
queueMicrotask(next);
process.nextTick(() => console.log('tick'));
process.on('unhandledRejection', () => console.log('unhandledRejection listener'));
process.on('uncaughtException', (error, origin) => console.log(error.message, origin, count));
throw new Error('failed');

// == outcome (exit 0)
// failed unhandledRejection 4
// tick
