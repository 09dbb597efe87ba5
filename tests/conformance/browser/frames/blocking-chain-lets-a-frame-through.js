// An endless chain of blocking tasks does not keep frames out for good.
let hasFrame = false;
requestAnimationFrame(() => (hasFrame = true));
(function work() {
  if (hasFrame) return console.log('a frame came through');
  for (const end = performance.now() + 45; performance.now() < end;);
  scheduler.postTask(work, { priority: 'user-blocking' });
})();

// == outcome (exit 0)
// a frame came through
