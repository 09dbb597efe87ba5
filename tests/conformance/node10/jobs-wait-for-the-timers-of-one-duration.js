const spin = (ms) => { const end = Date.now() + ms + 1; while (Date.now() < end); };
const step = (name) => () => {
  console.log(name);
  Promise.resolve().then(() => console.log(name, 'promise'));
  process.nextTick(() => console.log(name, 'tick'));
};
setTimeout(step('a'), 1);
setTimeout(step('longer'), 300);
setTimeout(step('b'), 1);
spin(302);

// == outcome (exit 0)
// a
// b
// a tick
// b tick
// a promise
// b promise
// longer
// longer tick
// longer promise
