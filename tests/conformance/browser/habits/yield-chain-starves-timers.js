// A chain of continuations keeps a timer waiting for as long as it lasts.
(async () => {
  setTimeout(() => console.log('timer'));
  for (let i = 0; i < 3; i++) {
    for (const end = performance.now() + 5; performance.now() < end;);
    await scheduler.yield();
    console.log('step', i);
  }
})();

// == outcome (exit 0)
// step 0
// step 1
// step 2
// timer
