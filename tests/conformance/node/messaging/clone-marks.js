// Which objects markAsUncloneable and markAsUntransferable have an effect on.
const { MessageChannel, markAsUncloneable, markAsUntransferable, isMarkedAsUntransferable } = require('node:worker_threads');

const attempt = (label, call) => {
  try {
    call();
    console.log(label, 'ok');
  } catch (error) {
    console.log(label, error.name, error.code, error.message);
  }
};
const makers = {
  object: () => ({ a: 1 }), bare: () => Object.create(null), instance: () => new (class Point {})(), array: () => [1],
  map: () => new Map(), set: () => new Set(), date: () => new Date(), regexp: () => /a/, error: () => new Error('e'),
  boxed: () => Object(1), buffer: () => new ArrayBuffer(1), shared: () => new SharedArrayBuffer(1),
  view: () => new Uint8Array(1), exception: () => new DOMException('d'), frozen: () => Object.freeze({}),
  port: () => new MessageChannel().port1,
};
for (const [name, make] of Object.entries(makers)) {
  const [uncloneable, untransferable] = [make(), make()];
  markAsUncloneable(uncloneable);
  attempt(`clone ${name}`, () => structuredClone({ uncloneable }));
  attempt(`move ${name}`, () => structuredClone(uncloneable, { transfer: [uncloneable] }));
  markAsUntransferable(untransferable);
  attempt(`clone untransferable ${name}`, () => structuredClone(untransferable));
  attempt(`move untransferable ${name}`, () => structuredClone(untransferable, { transfer: [untransferable] }));
}
const marked = {};
markAsUncloneable(marked);
markAsUntransferable(marked);
attempt('heir', () => structuredClone(Object.create(marked)));
attempt('copy', () => structuredClone({ ...marked }));
attempt('in a map', () => structuredClone(new Map([[1, marked]])));
attempt('as a cause', () => structuredClone(new Error('e', { cause: marked })));
attempt('posted', () => new MessageChannel().port1.postMessage(marked));
console.log(Reflect.ownKeys(marked), isMarkedAsUntransferable(Object.create(marked)));
console.log([1, null, undefined, 'a', () => {}].map((value) => markAsUncloneable(value)));
for (const [name, value] of Object.entries({
  channel: new MessageChannel(), url: new URL('file:///'), params: new URLSearchParams(), event: new Event('e'),
  target: new EventTarget(), controller: new AbortController(), signal: AbortSignal.abort(), encoder: new TextEncoder(),
  decoder: new TextDecoder(), message: new MessageEvent('m'), broadcast: new BroadcastChannel('b').unref(),
})) attempt(name, () => structuredClone(value));

// == outcome (exit 0)
// clone object DataCloneError 25 Cannot clone object of unsupported type.
// move object DataCloneError 25 Found invalid value in transferList.
// clone untransferable object ok
// move untransferable object DataCloneError 25 Cannot transfer object of unsupported type.
// clone bare DataCloneError 25 Cannot clone object of unsupported type.
// move bare DataCloneError 25 Found invalid value in transferList.
// clone untransferable bare ok
// move untransferable bare DataCloneError 25 Cannot transfer object of unsupported type.
// clone instance DataCloneError 25 Cannot clone object of unsupported type.
// move instance DataCloneError 25 Found invalid value in transferList.
// clone untransferable instance ok
// move untransferable instance DataCloneError 25 Cannot transfer object of unsupported type.
// clone array ok
// move array DataCloneError 25 Found invalid value in transferList.
// clone untransferable array ok
// move untransferable array DataCloneError 25 Cannot transfer object of unsupported type.
// clone map ok
// move map DataCloneError 25 Found invalid value in transferList.
// clone untransferable map ok
// move untransferable map DataCloneError 25 Cannot transfer object of unsupported type.
// clone set ok
// move set DataCloneError 25 Found invalid value in transferList.
// clone untransferable set ok
// move untransferable set DataCloneError 25 Cannot transfer object of unsupported type.
// clone date ok
// move date DataCloneError 25 Found invalid value in transferList.
// clone untransferable date ok
// move untransferable date DataCloneError 25 Cannot transfer object of unsupported type.
// clone regexp ok
// move regexp DataCloneError 25 Found invalid value in transferList.
// clone untransferable regexp ok
// move untransferable regexp DataCloneError 25 Cannot transfer object of unsupported type.
// clone error DataCloneError 25 Cannot clone object of unsupported type.
// move error DataCloneError 25 Found invalid value in transferList.
// clone untransferable error ok
// move untransferable error DataCloneError 25 Cannot transfer object of unsupported type.
// clone boxed ok
// move boxed DataCloneError 25 Found invalid value in transferList.
// clone untransferable boxed ok
// move untransferable boxed DataCloneError 25 Cannot transfer object of unsupported type.
// clone buffer ok
// move buffer ok
// clone untransferable buffer ok
// move untransferable buffer DataCloneError 25 Cannot transfer object of unsupported type.
// clone shared ok
// move shared DataCloneError 25 Found invalid value in transferList.
// clone untransferable shared ok
// move untransferable shared DataCloneError 25 Cannot transfer object of unsupported type.
// clone view ok
// move view DataCloneError 25 Found invalid value in transferList.
// clone untransferable view ok
// move untransferable view DataCloneError 25 Cannot transfer object of unsupported type.
// clone exception DataCloneError 25 Cannot clone object of unsupported type.
// move exception DataCloneError 25 Found invalid value in transferList.
// clone untransferable exception ok
// move untransferable exception DataCloneError 25 Cannot transfer object of unsupported type.
// clone frozen DataCloneError 25 Cannot clone object of unsupported type.
// move frozen DataCloneError 25 Found invalid value in transferList.
// clone untransferable frozen ok
// move untransferable frozen DataCloneError 25 Cannot transfer object of unsupported type.
// clone port DataCloneError 25 Object that needs transfer was found in message but not listed in transferList
// move port ok
// clone untransferable port DataCloneError 25 Object that needs transfer was found in message but not listed in transferList
// move untransferable port DataCloneError 25 Cannot transfer object of unsupported type.
// heir ok
// copy ok
// in a map DataCloneError 25 Cannot clone object of unsupported type.
// as a cause DataCloneError 25 Cannot clone object of unsupported type.
// posted DataCloneError 25 Cannot clone object of unsupported type.
// [] false
// [ undefined, undefined, undefined, undefined, undefined ]
// channel DataCloneError 25 Object that needs transfer was found in message but not listed in transferList
// url DataCloneError 25 Cannot clone object of unsupported type.
// params DataCloneError 25 Cannot clone object of unsupported type.
// event ok
// target ok
// controller ok
// signal ok
// encoder ok
// decoder ok
// message DataCloneError 25 Cannot clone object of unsupported type.
// broadcast ok
