// A cleared timer, and an immediate that is cleared or has run, hold neither callback nor arguments.
const [timeout, cleared, run] = [setTimeout(() => {}, 1, 'a'), setImmediate(() => {}, 'b'), setImmediate(() => {}, 'c')];
clearTimeout(timeout);
clearImmediate(cleared);
console.log(timeout._onTimeout, timeout._timerArgs, cleared._onImmediate, cleared._argv);
setImmediate(() => console.log(run._onImmediate, run._argv));

// == outcome (exit 0)
// undefined undefined undefined undefined
// undefined undefined
