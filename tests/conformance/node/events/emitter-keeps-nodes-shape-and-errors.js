// Old-style inheritance, the listener table, the meta events and unheard errors are as on Node.
const attempt = (run) => {
  try {
    console.log(run());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
};
const EventEmitter = require('node:events');
function Old() {
  EventEmitter.call(this);
}
Old.prototype = new EventEmitter();
const emitter = new Old();
const [a, b] = [function a() {}, function b() {}];
emitter.on('removeListener', (name, listener) => console.log('removed', name, (listener.listener ?? listener).name));
emitter.on('newListener', (name, listener) => console.log('adding', name, listener.name, emitter.listenerCount(name)));
emitter.on('x', a).prependOnceListener('x', b).once('y', a);
console.log(emitter._eventsCount, emitter.listeners('x'), emitter.listenerCount('x', b), new Old().eventNames());
console.log(emitter.emit('y'), emitter.emit('y'), emitter.removeAllListeners().eventNames());
emitter.on(EventEmitter.errorMonitor, (error) => console.log('monitor', error));
attempt(() => emitter.emit('error', { a: 1 }));
attempt(() => emitter.on('x', 1));
attempt(() => emitter.setMaxListeners(-1));
attempt(() => EventEmitter.getEventListeners({}, 'x'));
attempt(() => EventEmitter.setMaxListeners(1, {}));
process.removeAllListeners('warning').on('warning', ({ name, message, count }) => console.log(name, message, count));
const target = new EventTarget();
EventEmitter.setMaxListeners(1, emitter, target);
for (const listener of [a, b, () => {}]) {
  emitter.on('z', listener);
  target.addEventListener('z', listener);
}
target.addEventListener('z', null);
console.log([emitter, target, AbortSignal.abort()].map(EventEmitter.getMaxListeners), Object.keys(EventEmitter).sort().join());

// == outcome (exit 0)
// adding x a 0
// adding x b 1
// adding y a 0
// 4 [ [Function: b], [Function: a] ] 1 []
// removed y a
// removed newListener 
// removed x a
// removed x b
// true false []
// monitor { a: 1 }
// Error ERR_UNHANDLED_ERROR Unhandled error. ({ a: 1 })
// TypeError ERR_INVALID_ARG_TYPE The "listener" argument must be of type function. Received type number (1)
// RangeError ERR_OUT_OF_RANGE The value of "setMaxListeners" is out of range. It must be >= 0. Received -1
// TypeError ERR_INVALID_ARG_TYPE The "emitter" argument must be an instance of EventEmitter or EventTarget. Received an instance of Object
// TypeError ERR_INVALID_ARG_TYPE The "eventTargets" argument must be an instance of EventEmitter or EventTarget. Received an instance of Object
// [ 1, 1, 0 ] EventEmitter,EventEmitterAsyncResource,addAbortListener,captureRejectionSymbol,captureRejections,defaultMaxListeners,errorMonitor,getEventListeners,getMaxListeners,init,listenerCount,on,once,setMaxListeners,usingDomains
// MaxListenersExceededWarning Possible EventEmitter memory leak detected. 2 z listeners added to [EventEmitter]. MaxListeners is 1. Use emitter.setMaxListeners() to increase limit 2
// MaxListenersExceededWarning Possible EventTarget memory leak detected. 2 z listeners added to EventTarget. MaxListeners is 1. Use events.setMaxListeners() to increase limit 2
// AddEventListenerArgumentTypeWarning addEventListener called with null which has no effect. undefined
