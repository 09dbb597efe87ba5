// What posting, transferring and closing a port throw or return.
const { MessageChannel, MessagePort, receiveMessageOnPort } = require('node:worker_threads');

function attempt(label, call) {
  const { port1: a, port2: b } = new MessageChannel();
  const { port1: c, port2: d } = new MessageChannel();
  try {
    console.log(label, call({ a, b, c, d }));
  } catch (error) {
    console.log(label, error.name, error.code, error.message);
  }
}
const buffer = () => new ArrayBuffer(4);
const detached = () => {
  const old = buffer();
  old.transfer();
  return old;
};

attempt('plain', ({ a }) => a.postMessage(1));
attempt('closed', ({ a }) => (a.close(), a.postMessage(1)));
attempt('peer closed', ({ a, b }) => (b.close(), a.postMessage(1)));
attempt('peer moved', ({ a, b, c }) => (c.postMessage(b, [b]), a.postMessage(1)));
attempt('moved', ({ a, c }) => (c.postMessage(a, [a]), a.postMessage(1)));
attempt('closed, uncloneable', ({ a }) => (a.close(), a.postMessage(Symbol('s'))));
attempt('closed, itself', ({ a }) => (a.close(), a.postMessage(a, [a])));
attempt('closed, its peer', ({ a, b }) => (a.close(), a.postMessage(b, [b])));
attempt('closed, buffer', ({ a }, moved = buffer()) => (a.close(), a.postMessage(moved, [moved]), moved.byteLength));
attempt('closed, port', ({ a, c }) => (a.close(), a.postMessage(c, [c]), structuredClone(c, { transfer: [c] }), 'kept'));
attempt('itself', ({ a }) => a.postMessage(a, [a]));
attempt('itself, unlisted', ({ a }) => a.postMessage(a));
attempt('its peer', ({ a, b }) => a.postMessage(b, [b]));
attempt('after its peer', ({ a, b }) => (a.postMessage(b, [b]), a.postMessage(1)));
attempt('unlisted', ({ a, c }) => a.postMessage({ c }));
attempt('unlisted clone', ({ c }) => structuredClone(c));
attempt('unlisted, closed', ({ a, c }) => (c.close(), a.postMessage(c)));
attempt('unlisted broadcast', ({ c }) => new BroadcastChannel('b').unref().postMessage(c));
attempt('twice', ({ a, c }) => a.postMessage(c, [c, c]));
attempt('twice, clone', ({ c }) => structuredClone(c, { transfer: [c, c] }));
attempt('buffer twice', ({ a }, moved = buffer()) => a.postMessage(moved, [moved, moved]));
attempt('listed, closed', ({ a, c }) => (c.close(), a.postMessage(c, [c])));
attempt('listed, moved', ({ a, c }) => (a.postMessage(c, [c]), a.postMessage(c, [c])));
attempt('listed, peer closed', ({ a, c, d }) => (d.close(), a.postMessage(c, [c])));
attempt('both ends', ({ a, c, d }) => a.postMessage([c, d], [c, d]));
attempt('detached', ({ a }) => a.postMessage(1, [detached()]));
attempt('detached, unlisted', ({ a }) => a.postMessage(detached()));
attempt('shared', ({ a }) => a.postMessage(1, [new SharedArrayBuffer(1)]));
attempt('view', ({ a }) => a.postMessage(1, [new Uint8Array(1)]));
for (const item of [1, null, undefined, 'a', {}, () => {}, Object.create(MessagePort.prototype)]) {
  attempt(`a listed ${typeof item}`, ({ a }) => a.postMessage(1, [item]));
}
for (const list of [1, 'a', true, {}, { transfer: null }, { transfer: 1 }, new Set()]) {
  attempt(`list ${JSON.stringify(list)}`, ({ a }) => a.postMessage(1, list));
}
attempt('closed by a getter', ({ a, c }) => a.postMessage({ get x() { return c.close(); }, c }, [c]));
attempt('sender closed by a getter', ({ a }) => a.postMessage({ get x() { return a.close(); } }));
attempt('failure moves nothing', ({ a, c }, moved = buffer()) => {
  try {
    a.postMessage([c, Symbol('s')], [c, moved]);
  } catch {}
  return [moved.byteLength, a.postMessage(c, [c])];
});
attempt('close', ({ a }) => [a.close(), a.close(1), a.start(), a.ref(), a.unref()]);
attempt('hasRef', ({ a, b }) => (a.ref(), a.close(), b.close(), [a.hasRef(), b.hasRef()]));
attempt('hasRef, moved', ({ a, c }) => (a.ref(), c.postMessage(a, [a]), a.hasRef()));
attempt('receive, closed', ({ a, b }) => (a.postMessage(1), b.close(), receiveMessageOnPort(b)));
attempt('receive, peer closed', ({ a, b }) => {
  a.postMessage(1);
  a.close();
  return [receiveMessageOnPort(b), receiveMessageOnPort(b), b.postMessage(2)];
});
attempt('listed after its close was received', ({ a, b, c }) => {
  a.close();
  receiveMessageOnPort(b);
  return c.postMessage(b, [b]);
});
for (const name of ['postMessage', 'close', 'start', 'ref', 'unref', 'hasRef']) {
  attempt(`${name} on another object`, () => MessagePort.prototype[name].call({}, 1));
}

const { port1: old } = new MessageChannel();
old.close(() => {
  attempt('long closed', () => [old.postMessage(1), old.hasRef(), old.close()]);
  attempt('long closed, listed', ({ a }) => a.postMessage(old, [old]));
  attempt('long closed, itself', () => old.postMessage(old, [old]));
  attempt('long closed, unlisted', ({ a }) => a.postMessage(old));
});

// == outcome (exit 0)
// plain true
// closed undefined
// peer closed true
// peer moved true
// moved undefined
// closed, uncloneable DataCloneError 25 Symbol(s) could not be cloned.
// closed, itself DataCloneError 25 Transfer list contains source port
// closed, its peer undefined
// closed, buffer 0
// closed, port DataCloneError 25 MessagePort in transfer list is already detached
// itself DataCloneError 25 Transfer list contains source port
// itself, unlisted DataCloneError 25 Object that needs transfer was found in message but not listed in transferList
// its peer true
// after its peer false
// unlisted DataCloneError 25 Object that needs transfer was found in message but not listed in transferList
// unlisted clone DataCloneError 25 Object that needs transfer was found in message but not listed in transferList
// unlisted, closed DataCloneError 25 Cannot clone object of unsupported type.
// unlisted broadcast DataCloneError 25 Object that needs transfer was found in message but not listed in transferList
// twice DataCloneError 25 Transfer list contains duplicate MessagePort
// twice, clone DataCloneError 25 Transfer list contains duplicate MessagePort
// buffer twice DataCloneError 25 Transfer list contains duplicate ArrayBuffer
// listed, closed DataCloneError 25 MessagePort in transfer list is already detached
// listed, moved DataCloneError 25 MessagePort in transfer list is already detached
// listed, peer closed true
// both ends true
// detached DataCloneError 25 Cannot transfer object of unsupported type.
// detached, unlisted DataCloneError 25 An ArrayBuffer is detached and could not be cloned.
// shared DataCloneError 25 Found invalid value in transferList.
// view DataCloneError 25 Found invalid value in transferList.
// a listed number DataCloneError 25 Found invalid value in transferList.
// a listed object DataCloneError 25 Found invalid value in transferList.
// a listed undefined DataCloneError 25 Found invalid value in transferList.
// a listed string DataCloneError 25 Found invalid value in transferList.
// a listed object DataCloneError 25 Found invalid value in transferList.
// a listed function DataCloneError 25 Found invalid value in transferList.
// a listed object DataCloneError 25 Found invalid value in transferList.
// list 1 TypeError ERR_INVALID_ARG_TYPE Optional transferList argument must be an iterable
// list "a" TypeError ERR_INVALID_ARG_TYPE Optional transferList argument must be an iterable
// list true TypeError ERR_INVALID_ARG_TYPE Optional transferList argument must be an iterable
// list {} true
// list {"transfer":null} TypeError ERR_INVALID_ARG_TYPE Optional options.transfer argument must be an iterable
// list {"transfer":1} TypeError ERR_INVALID_ARG_TYPE Optional options.transfer argument must be an iterable
// list {} true
// closed by a getter DataCloneError 25 Cannot clone object of unsupported type.
// sender closed by a getter true
// failure moves nothing [ 4, true ]
// close [ undefined, undefined, undefined, undefined, undefined ]
// hasRef [ true, false ]
// hasRef, moved true
// receive, closed { message: 1 }
// receive, peer closed [ { message: 1 }, undefined, true ]
// listed after its close was received true
// postMessage on another object TypeError undefined Illegal invocation
// close on another object TypeError undefined Illegal invocation
// start on another object TypeError undefined Illegal invocation
// ref on another object TypeError undefined Illegal invocation
// unref on another object TypeError undefined Illegal invocation
// hasRef on another object TypeError undefined Illegal invocation
// long closed [ undefined, false, undefined ]
// long closed, listed DataCloneError 25 MessagePort in transfer list is already detached
// long closed, itself DataCloneError 25 Transfer list contains source port
// long closed, unlisted DataCloneError 25 Cannot clone object of unsupported type.
