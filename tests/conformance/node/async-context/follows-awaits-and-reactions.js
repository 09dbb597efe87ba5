const { AsyncLocalStorage } = require('node:async_hooks');

const storage = new AsyncLocalStorage();
const log = (what) => console.log(what, storage.getStore());
const shared = Promise.withResolvers(), failing = Promise.withResolvers();
class Subclass extends Promise {}
let settleThenable;

for (const name of ['a', 'b']) {
  storage.run(name, async () => {
    shared.promise.then(() => log('then')).finally(() => log('finally'));
    failing.promise.catch(() => log('catch'));
    queueMicrotask(() => log('microtask'));
    await null;
    log('value');
    await shared.promise;
    log('shared');
    try {
      await failing.promise;
    } catch {
      log('caught');
    }
    await new Subclass((resolve) => setImmediate(resolve));
    log('subclass');
    await Promise.all([shared.promise, 1]);
    log('all');
  });
}
shared.promise.then(() => log('outside'));
(async () => {
  await failing.promise.catch(() => {});
  log('outside, after a rejection');
})();
storage.run('thenable', async () => {
  await { then: (settle) => { settleThenable = settle; log('in then'); } };
  log('after a thenable');
});
setImmediate(() => storage.run('resolver', () => {
  shared.resolve();
  settleThenable();
  setImmediate(() => failing.reject(new Error('no')));
}));

async function* numbers() {
  for (const number of [1, 2]) {
    await shared.promise;
    log('generator');
    yield number;
  }
}
const generator = numbers();
storage.run('first next', () => generator.next()).then(() => storage.run('second next', () => generator.next()));
storage.run('loop', async () => {
  for await (const _ of [shared.promise]) log('for await');
});
log('main');
console.log(shared.promise, Promise.resolve().constructor === Promise);

// == outcome (exit 0)
// main undefined
// Promise { <pending> } true
// microtask a
// value a
// microtask b
// value b
// in then thenable
// then a
// then b
// outside undefined
// generator first next
// shared a
// shared b
// after a thenable thenable
// finally a
// finally b
// for await loop
// generator second next
// catch a
// catch b
// caught a
// caught b
// outside, after a rejection undefined
// subclass a
// all a
// subclass b
// all b
