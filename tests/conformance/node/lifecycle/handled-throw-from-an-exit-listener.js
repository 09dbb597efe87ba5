// The uncaughtException listener hears a throw from an exit listener.
process.on('uncaughtException', (error) => console.log('handler', error.message));
process.on('exit', () => {
  Promise.resolve().then(() => console.log('promise'));
  throw new Error('in exit');
});

// == outcome (exit 0)
// handler in exit
