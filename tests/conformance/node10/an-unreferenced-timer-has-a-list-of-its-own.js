const spin = (ms) => { const end = Date.now() + ms + 1; while (Date.now() < end); };
const step = (name) => () => {
  console.log(name);
  Promise.resolve().then(() => console.log(name, 'promise'));
  process.nextTick(() => console.log(name, 'tick'));
};
setTimeout(step('a'), 200);
setTimeout(step('unreferenced'), 200).unref();
setTimeout(step('b'), 200);
spin(202);

// == outcome (exit 0)
// a
// b
// a tick
// b tick
// a promise
// b promise
// unreferenced
// unreferenced tick
// unreferenced promise
