// A loop that awaits setTimeout is clamped, since microtasks have their timer's nesting level.
(async () => {
  for (let i = 0; i < 8; i++) await new Promise((done) => setTimeout(done));
  const start = performance.now();
  await new Promise((done) => setTimeout(done));
  console.log('clamped:', performance.now() - start >= 3.5);
})();

// == outcome (exit 0)
// clamped: true
