// process.exit cannot be caught, not even by a promise.
process.on('exit', (code) => {
  console.log('exit', code);
  process.exit(code + 1);
});
process.on('exit', () => console.log('never'));
new Promise(() => process.exit('4')).catch(() => console.log('never'));
console.log('never');

// == outcome (exit 5)
// exit 4
