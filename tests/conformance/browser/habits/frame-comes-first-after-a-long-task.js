// A long task's frame goes ahead of the tasks that it queued.
requestAnimationFrame(() => setTimeout(() => {
  setTimeout(() => console.log('timer'));
  scheduler.postTask(() => console.log('task'));
  requestAnimationFrame(() => console.log('frame'));
  for (const end = performance.now() + 120; performance.now() < end;);
}, 50));

// == outcome (exit 0)
// frame
// timer
// task
