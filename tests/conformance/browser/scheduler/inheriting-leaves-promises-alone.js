// Inside a task with a priority, jobs keep their order and a rejection stays unhandled.
addEventListener('unhandledrejection', (event) => console.log('unhandled', event.reason));
scheduler.postTask(() => {
  (async () => { await Promise.resolve(); console.log('a1'); await 0; console.log('a2'); })();
  Promise.resolve().then(() => console.log('b1')).finally(() => console.log('b2')).then(() => console.log('b3'));
  Promise.all([Promise.resolve()]).then(() => console.log('all'));
  let fail;
  Promise.resolve(new Promise((_, reject) => (fail = reject)));
  fail('wrapped');
  console.log(Promise.reject('looked at').constructor === Promise);
}, { priority: 'background' });

// == outcome (exit 0)
// true
// a1
// b1
// a2
// b2
// all
// b3
// unhandled wrapped
// unhandled looked at
