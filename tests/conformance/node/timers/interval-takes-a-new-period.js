// An interval whose callback changes _repeat waits that long from then on.
let runs = 0;
const interval = setInterval(() => {
  runs++;
  interval._repeat = 100000;
  setTimeout(() => {
    console.log(runs, interval._idleTimeout);
    clearInterval(interval);
  }, 10);
}, 1);

// == outcome (exit 0)
// 1 100000
