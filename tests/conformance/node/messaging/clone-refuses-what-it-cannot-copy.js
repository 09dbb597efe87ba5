// A value or transfer list that cannot be cloned throws, and leaves what was listed attached.
const { markAsUncloneable, markAsUntransferable } = require('node:worker_threads');
const { port1, port2 } = new MessageChannel();
const [buffer, pinned, marked] = [new ArrayBuffer(1), new ArrayBuffer(1), {}];
markAsUntransferable(pinned);
markAsUncloneable(marked);
function attempt(...args) {
  try {
    port1.postMessage(...args);
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
}
for (const value of [() => 1, Symbol('s'), new WeakMap(), Promise.resolve(), new Proxy({}, {}), port2, marked]) {
  attempt({ value }, [buffer]);
}
for (const list of [1, { transfer: null }, [port1], [buffer, buffer], [port2, port2], [{}], [pinned]]) attempt(0, list);
attempt();
console.log(buffer.byteLength);
attempt(buffer, { transfer: new Set([buffer]) });
attempt(buffer);
port2.close();
attempt(0, [port2]);

// == outcome (exit 0)
// DataCloneError 25 () => 1 could not be cloned.
// DataCloneError 25 Symbol(s) could not be cloned.
// DataCloneError 25 #<WeakMap> could not be cloned.
// DataCloneError 25 #<Promise> could not be cloned.
// DataCloneError 25 #<Object> could not be cloned.
// DataCloneError 25 Object that needs transfer was found in message but not listed in transferList
// DataCloneError 25 Cannot clone object of unsupported type.
// TypeError ERR_INVALID_ARG_TYPE Optional transferList argument must be an iterable
// TypeError ERR_INVALID_ARG_TYPE Optional options.transfer argument must be an iterable
// DataCloneError 25 Transfer list contains source port
// DataCloneError 25 Transfer list contains duplicate ArrayBuffer
// DataCloneError 25 Transfer list contains duplicate MessagePort
// DataCloneError 25 Found invalid value in transferList.
// DataCloneError 25 Cannot transfer object of unsupported type.
// TypeError ERR_MISSING_ARGS Not enough arguments to MessagePort.postMessage
// 1
// DataCloneError 25 An ArrayBuffer is detached and could not be cloned.
// DataCloneError 25 MessagePort in transfer list is already detached
