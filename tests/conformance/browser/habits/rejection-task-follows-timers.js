// The rejections' task is queued as the checkpoint ends, so a catch in an earlier timer is in time.
addEventListener('unhandledrejection', (event) => console.log('unhandled', event.reason));
const saved = Promise.reject('saved');
Promise.reject('lost');
queueMicrotask(() => setTimeout(() => {
  console.log('timer');
  saved.catch(() => {});
  setTimeout(() => console.log('next timer'));
}));

// == outcome (exit 0)
// timer
// unhandled lost
// next timer
