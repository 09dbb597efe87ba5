// After a run that overruns, an interval runs once at once and then returns to its grid.
const start = performance.now();
const beats = [];
const id = setInterval(() => {
  beats.push(Math.floor((performance.now() - start + 5) / 50) * 50);
  console.log('run', beats.length);
  if (beats.length === 1) while (performance.now() - start < 350);
  if (beats.length === 3) clearInterval(id), console.log(beats.join(' '));
}, 100);

// == outcome (exit 0)
// run 1
// run 2
// run 3
// 100 350 400
