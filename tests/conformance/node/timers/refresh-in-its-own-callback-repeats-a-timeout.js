// A timeout that refreshes itself runs again, and keeps its id and its ref flag.
let runs = 0;
const timer = setTimeout(() => {
  console.log('run', ++runs, +timer === id, timer.hasRef());
  timer.refresh();
  if (runs === 3) clearTimeout(id);
}, 1);
const id = +timer;

// == outcome (exit 0)
// run 1 true true
// run 2 true true
// run 3 true true
