// import() settles after a fixed number of microtasks: fewer the second time, and fewer still if it fails.
function time(specifier) {
  let count = 0;
  const next = () => ++count < 30 && queueMicrotask(next);
  queueMicrotask(next);
  import(specifier).then(() => console.log(specifier, count), (error) => console.log(error.code, count));
}
for (const specifier of ['node:timers', 'timers', 'node:nothing', 'data:text/javascript,await 0']) {
  setImmediate(time, specifier);
}

// == outcome (exit 0)
// node:timers 11
// timers 8
// ERR_UNKNOWN_BUILTIN_MODULE 5
// data:text/javascript,await 0 13
