// What becomes of a rejection made after the loop has ended.
process.on('unhandledRejection', (reason) => console.log('unhandled', reason));
process.on('exit', () => {
  console.log('exit');
  Promise.reject('late');
});

// == outcome (exit 0)
// exit
// unhandled late
