// Each built-in kind has its own look, and looking neither advances an iterator nor runs a proxy's traps.
const { inspect } = require('node:util');

class Base {}
class Registry extends Map {}
const cycle = { list: [] };
cycle.list.push(cycle);
const rejected = Promise.reject(3);
rejected.catch(() => {});
const revocable = Proxy.revocable({}, {});
revocable.revoke();
for (const value of [
  new Base(), class Derived extends Base {}, async function* run() {}, () => {}, new Registry([[{}, 1]]), new Set([1]),
  new WeakSet(), new Float64Array([-0]), new DataView(new ArrayBuffer(2)), Object('s'), Object(1n), new Date(0),
  new Date(NaN), /a/g, Promise.resolve(1), new Promise(() => {}), rejected, Object.create(null), Math, cycle,
  new Proxy({ a: 1 }, { ownKeys: () => [] }), new Proxy(function named() {}, {}), revocable.proxy,
  { inner: { [inspect.custom]: (depth) => `two\nlines at ${depth}` } },
]) console.log(value);

const map = new Map([['a', 1], ['b', 2]]);
for (const iterator of [map.keys(), map.values(), map.entries(), new Set('xy').values()]) {
  for (let step = 0; step < 4; step++) console.log(iterator, iterator.next().value);
}

// == outcome (exit 0)
// Base {}
// [class Derived extends Base]
// [AsyncGeneratorFunction: run]
// [Function (anonymous)]
// Registry(1) [Map] { {} => 1 }
// Set(1) { 1 }
// WeakSet { <items unknown> }
// Float64Array(1) [ -0 ]
// DataView {
//   [byteLength]: 2,
//   [byteOffset]: 0,
//   [buffer]: ArrayBuffer { [Uint8Contents]: <00 00>, [byteLength]: 2 }
// }
// [String: 's']
// [BigInt: 1n]
// 1970-01-01T00:00:00.000Z
// Invalid Date
// /a/g
// Promise { 1 }
// Promise { <pending> }
// Promise { <rejected> 3 }
// [Object: null prototype] {}
// Object [Math] {}
// <ref *1> { list: [ [Circular *1] ] }
// { a: 1 }
// [Function: named]
// <Revoked Proxy>
// {
//   inner: two
//   lines at 1
// }
// [Map Iterator] { 'b' } a
// [Map Iterator] {  } b
// [Map Iterator] {  } undefined
// [Map Iterator] {  } undefined
// [Map Iterator] { 2 } 1
// [Map Iterator] {  } 2
// [Map Iterator] {  } undefined
// [Map Iterator] {  } undefined
// [Map Entries] { [ 'b', 2 ] } [ 'a', 1 ]
// [Map Entries] {  } [ 'b', 2 ]
// [Map Entries] {  } undefined
// [Map Entries] {  } undefined
// [Set Iterator] { 'y' } x
// [Set Iterator] {  } y
// [Set Iterator] {  } undefined
// [Set Iterator] {  } undefined
