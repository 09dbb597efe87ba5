const step = (name) => () => {
  console.log(name);
  Promise.resolve().then(() => console.log(name, 'promise'));
  process.nextTick(() => console.log(name, 'tick'));
};
setImmediate(step('a'));
setImmediate(() => setImmediate(step('next iteration')));
setImmediate(step('b'));

// == outcome (exit 0)
// a
// b
// a tick
// b tick
// a promise
// b promise
// next iteration
// next iteration tick
// next iteration promise
