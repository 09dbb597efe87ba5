// A throw from an exit listener skips the other listeners and is an uncaught exception.
process.on('uncaughtExceptionMonitor', (error) => console.log('monitor', error.message));
process.on('exit', () => {
  throw new Error('in exit');
});
process.on('exit', () => console.log('never'));

// == outcome (exit 1)
// monitor in exit
