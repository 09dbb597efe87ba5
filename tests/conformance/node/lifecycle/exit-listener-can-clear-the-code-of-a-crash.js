// After an uncaught exception the exit code is still the listeners' to change.
process.on('exit', (code) => {
  console.log('exit', code, process.exitCode);
  process.exitCode = 0;
});
throw new Error('fatal');

// == outcome (exit 0)
// exit 1 1
