process.on('uncaughtException', (error) => console.log(error.message));
setImmediate(() => console.log('immediate'));
process.nextTick(() => console.log('tick'));
throw new Error('thrown');

// == outcome (exit 0)
// thrown
// immediate
// tick
