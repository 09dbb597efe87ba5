// Every listener of error runs before the microtasks of the thrower, and of the listeners themselves.
for (const name of ['first', 'second']) {
  addEventListener('error', () => {
    console.log(name);
    queueMicrotask(() => console.log('microtask of', name));
  });
}
setTimeout(() => {
  queueMicrotask(() => console.log('microtask of the thrower'));
  throw new Error('x');
});
setTimeout(() => queueMicrotask(() => { throw new Error('y'); }));

// == outcome (exit 0)
// first
// second
// microtask of the thrower
// microtask of first
// microtask of second
// first
// second
// microtask of first
// microtask of second
