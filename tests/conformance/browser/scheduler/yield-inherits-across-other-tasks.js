// A continuation has the priority in force where it awaited, whoever resolves the promise.
const sleep = () => new Promise((done) => setTimeout(done, 2));
function probe(label) {
  let isBehind = false;
  const peer = scheduler.postTask(() => (isBehind = true));
  return scheduler.yield().then(() => console.log(label, isBehind ? 'background' : 'visible')).then(() => peer);
}
const inBackground = (work) => scheduler.postTask(work, { priority: 'background' });
(async () => {
  await inBackground(async () => { await sleep(); await 0; await probe('await'); });
  await inBackground(() => sleep().then(() => probe('then')));
  await inBackground(() => new Promise((done) => queueMicrotask(() => done(probe('microtask')))));
  await inBackground(() => new Promise((done) => setTimeout(() => done(probe('timer')))));
  await probe('caller');
  await new Promise(inBackground);
  await probe('resolved by a task');
  await new Promise((done) => requestIdleCallback(() => done(probe('idle'))));
  const controller = new TaskController();
  await scheduler.postTask(async () => {
    await sleep();
    controller.setPriority('background');
    await probe('signal');
    controller.abort('stop');
    await scheduler.yield();
  }, { signal: controller.signal }).catch((reason) => console.log('rejected', reason));
})();

// == outcome (exit 0)
// await background
// then background
// microtask background
// timer visible
// caller visible
// resolved by a task visible
// idle background
// signal background
// rejected stop
