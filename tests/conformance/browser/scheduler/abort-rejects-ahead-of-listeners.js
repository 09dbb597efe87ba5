// Aborting rejects a waiting task before the listeners run, and a running one too. Bad options reject.
const show = (label) => (reason) => console.log(label, reason.name);
const controller = new TaskController({ priority: 'background' });
const { signal } = controller;
signal.onabort = () => queueMicrotask(() => console.log('listener'));
signal.onprioritychange = (event) => console.log(event.previousPriority, '->', event.target.priority);
const follower = TaskSignal.any([], { priority: signal });
follower.onprioritychange = () => console.log('follower', follower.priority);
scheduler.postTask(() => console.log('never'), { signal, delay: 5 }).catch(show('waiting'));
controller.setPriority('user-blocking');
controller.abort();
scheduler.postTask(() => {}, { priority: 'urgent' }).catch(show('priority'));
scheduler.postTask(() => {}, { delay: -1 }).catch(show('delay'));
const own = new AbortController();
scheduler.postTask(() => own.abort(), { signal: own.signal }).catch(show('running')).then(() => {
  const timed = AbortSignal.timeout(1);
  timed.onabort = () => console.log(timed.reason.name, timed.reason.message);
});

// == outcome (exit 0)
// background -> user-blocking
// follower user-blocking
// waiting AbortError
// listener
// priority TypeError
// delay TypeError
// running AbortError
// TimeoutError signal timed out
