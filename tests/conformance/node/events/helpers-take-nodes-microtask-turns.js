// once, on, addAbortListener and captureRejections settle after as many turns as on Node.
const { EventEmitter, addAbortListener, on, once } = require('node:events');
let turn = 0;
const note = (what) => (outcome) => console.log(turn, what, outcome?.code ?? JSON.stringify(outcome));
const watch = (what, promise) => promise.then(note(what), note(`${what} rejects`));
(function count() {
  if (++turn < 9) queueMicrotask(count);
})();

const emitter = new EventEmitter();
const controller = new AbortController();
const { signal } = controller;
signal.addEventListener('abort', (event) => event.stopImmediatePropagation());
watch('once', once(emitter, 'a'));
watch('once, aborted later', once(emitter, 'never', { signal }));
watch('once, aborted already', once(emitter, 'never', { signal: AbortSignal.abort() }));
watch('once, no emitter', once({}, 'a'));
watch('once, target', once(signal, 'abort').then((events) => events[0].type));
addAbortListener(signal, () => console.log('not stopped'));
addAbortListener(AbortSignal.abort(), note('late abort listener'));

Object.assign(emitter, { pause: note('pause'), resume: note('resume') });
const events = on(emitter, 'a', { close: ['done'], highWaterMark: 2, lowWaterMark: 2 });
watch('on, waiting', events.next());
watch('on, aborted', on(emitter, 'never', { signal }).next());
for (const value of [1, 2, 3, 4]) emitter.emit('a', value);
emitter.emit('done');
for (let index = 0; index < 4; index++) watch('on', events.next());
controller.abort();
console.log(emitter.eventNames());

const capturing = new EventEmitter({ captureRejections: true });
capturing.on('a', async () => { throw 'captured'; }).on('error', note('error')).emit('a');
process.nextTick(note('tick'));

// == outcome (exit 0)
// 1 pause undefined
// not stopped
// []
// 1 tick undefined
// 2 once, aborted already rejects ABORT_ERR
// 2 late abort listener undefined
// 2 on, waiting {"value":[1],"done":false}
// 2 on {"value":[2],"done":false}
// 2 on {"value":[3],"done":false}
// 2 on {"value":[4],"done":false}
// 2 on {"done":true}
// 2 on, aborted rejects ABORT_ERR
// 4 once [1]
// 4 once, aborted later rejects ABORT_ERR
// 4 once, no emitter rejects ERR_INVALID_ARG_TYPE
// 5 once, target "abort"
// 9 error "captured"
