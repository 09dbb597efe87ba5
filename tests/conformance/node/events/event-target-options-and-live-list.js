// A listener's options, an onabort handler's place, and what a listener added during a dispatch sees.
const attempt = (run) => {
  try {
    console.log(run());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
};
process.on('uncaughtException', (error) => console.log('uncaught', error));
const target = new EventTarget();
const log = (text) => () => console.log(text);
const controller = new AbortController();
target.addEventListener('a', (event) => {
  console.log(event.eventPhase, event.currentTarget === target, event.composedPath().length, event.detail);
  event.preventDefault();
  attempt(() => target.dispatchEvent(event));
  target.addEventListener('a', () => {
    console.log('added by the first');
    target.addEventListener('a', log('added by the last'));
  }, { once: true });
}, { once: true, passive: true });
target.addEventListener('a', (each) => console.log('capturing', each.eventPhase), true);
target.addEventListener('a', log('until aborted'), { signal: controller.signal });
const event = new CustomEvent('a', { cancelable: true, detail: 1 });
console.log(target.dispatchEvent(event), event.eventPhase, event.currentTarget, event.target === target);
controller.abort();
target.dispatchEvent(new Event('a'));

target.addEventListener('b', { handleEvent() { throw 'from an object'; } });
target.addEventListener('b', async () => { throw 'from a promise'; });
target.addEventListener('b', (each) => { each.preventDefault(); throw 'from a function'; });
console.log(target.dispatchEvent(new Event('b', { cancelable: true })));

const second = new AbortController();
second.signal.onabort = log('replaced');
second.signal.onabort = null;
second.signal.addEventListener('abort', log('listener'));
second.signal.onabort = (each) => console.log('handler', each.isTrusted);
AbortSignal.any([AbortSignal.any([second.signal])]).onabort = log('follower that nothing else refers to');
second.abort();
console.log(second, target, String(event));
[
  () => second.signal.throwIfAborted(), () => new AbortSignal(), () => AbortSignal.timeout(-1), () => AbortSignal.any([1]),
  () => AbortSignal.any(), () => new Event(), () => new Event('a', 1), () => target.dispatchEvent({}),
  () => target.addEventListener('a'), () => target.addEventListener('a', 1), () => target.addEventListener('a', log, 1),
  () => target.addEventListener('a', log, { signal: 1 }), () => target.dispatchEvent.call({}, event),
].forEach(attempt);

// == outcome (exit 0)
// 2 true 1 1
// Error ERR_EVENT_RECURSION The event "a" is already being dispatched
// capturing 0
// until aborted
// added by the first
// true 0 null true
// capturing 2
// added by the last
// false
// handler true
// listener
// follower that nothing else refers to
// AbortController { signal: AbortSignal { aborted: true } } EventTarget {} [object CustomEvent]
// AbortError 20 This operation was aborted
// TypeError ERR_ILLEGAL_CONSTRUCTOR Illegal constructor
// RangeError ERR_OUT_OF_RANGE The value of "delay" is out of range. It must be >= 0 && <= 4294967295. Received -1
// TypeError ERR_INVALID_ARG_TYPE signals[0] is not of type AbortSignal.
// TypeError ERR_INVALID_ARG_TYPE signals cannot be converted to sequence.
// TypeError ERR_MISSING_ARGS The "type" argument must be specified
// TypeError ERR_INVALID_ARG_TYPE The "options" argument must be of type object. Received type number (1)
// TypeError ERR_INVALID_ARG_TYPE The "event" argument must be an instance of Event. Received an instance of Object
// TypeError ERR_MISSING_ARGS The "type" and "listener" arguments must be specified
// TypeError ERR_INVALID_ARG_TYPE The "listener" argument must be an instance of EventListener. Received type number (1)
// TypeError ERR_INVALID_ARG_TYPE The "options" argument must be of type object. Received type number (1)
// TypeError ERR_INVALID_ARG_TYPE The "options.signal" property must be an instance of AbortSignal. Received type number (1)
// TypeError ERR_INVALID_THIS Value of "this" must be of type EventTarget
// uncaught from a function
// uncaught from an object
// uncaught from a promise
