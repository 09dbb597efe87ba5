const [, second] = ['first', 'second', 'third'].map((name) => Promise.reject(name));
process.on('unhandledRejection', (name) => {
  console.log(name);
  second.catch(() => {});
});

// == outcome (exit 0)
// first
// third
