const spin = (ms) => { const end = Date.now() + ms + 1; while (Date.now() < end); };
setTimeout(() => {
  setImmediate(() => console.log('immediate'));
  setTimeout(() => console.log('timer'), 2);
  spin(3);
  // Setting a timer is what makes the loop read the clock again.
  clearTimeout(setTimeout(() => {}, 1000));
}, 1);

// == outcome (exit 0)
// timer
// immediate
