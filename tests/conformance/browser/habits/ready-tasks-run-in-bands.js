// Blocking tasks, continuations, ordinary tasks as queued, background tasks, and then idle callbacks.
requestIdleCallback(() => console.log('idle'));
scheduler.postTask(() => console.log('background'), { priority: 'background' });
scheduler.postTask(() => console.log('visible 1'));
setTimeout(() => console.log('timer'));
scheduler.postTask(() => console.log('visible 2'));
scheduler.yield().then(() => console.log('continuation'));
scheduler.postTask(() => console.log('blocking'), { priority: 'user-blocking' });

// == outcome (exit 0)
// blocking
// continuation
// visible 1
// timer
// visible 2
// background
// idle
