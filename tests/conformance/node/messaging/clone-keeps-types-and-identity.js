// A clone keeps built-in types, cycles and shared references, and loses prototypes, getters and symbols.
const shared = { n: -0 };
const buffer = new Uint8Array([1, 2, 3, 4]).buffer;
const value = {
  list: Object.assign([1, , shared, 2n ** 70n], { extra: undefined }),
  map: new Map([[shared, new Set([shared, [1], NaN])]]),
  date: new Date(5), pattern: /a/gi, boxes: [Object(1), Object('s'), Object(false), Object(1n)],
  views: [new Uint16Array(buffer, 2, 1), new DataView(buffer, 1)],
  instance: new (class Point { x = 1; })(),
  get computed() { return 'got'; },
  [Symbol('lost')]: 1,
  ['__proto__']: 'own',
  lone: '\ud800',
  error: Object.assign(new RangeError('far', { cause: shared }), { code: 'lost' }),
  dom: new DOMException('why', 'AbortError'),
};
value.self = value;

function report({ error, dom, views, self, lone, ...rest }) {
  console.log(rest);
  console.log(self.self === self, rest.map.has(rest.list[2]), views[0].buffer === views[1].buffer, views[0][0]);
  console.log(error instanceof RangeError, error.message, error.code, error.cause === rest.list[2]);
  console.log(error.stack === value.error.stack, dom instanceof DOMException, dom.name, lone.charCodeAt(0));
}
report(structuredClone(value));
const { port1, port2 } = new MessageChannel();
port2.once('message', report);
port1.postMessage(value);

// == outcome (exit 0)
// {
//   list: [
//     1,
//     <1 empty item>,
//     { n: -0 },
//     1180591620717411303424n,
//     extra: undefined
//   ],
//   map: Map(1) { { n: -0 } => Set(3) { [Object], [Array], NaN } },
//   date: 1970-01-01T00:00:00.005Z,
//   pattern: /a/gi,
//   boxes: [ [Number: 1], [String: 's'], [Boolean: false], [BigInt: 1n] ],
//   instance: { x: 1 },
//   computed: 'got',
//   ['__proto__']: 'own'
// }
// true true true 1027
// true far undefined true
// true true AbortError 55296
// {
//   list: [
//     1,
//     <1 empty item>,
//     { n: -0 },
//     1180591620717411303424n,
//     extra: undefined
//   ],
//   map: Map(1) { { n: -0 } => Set(3) { [Object], [Array], NaN } },
//   date: 1970-01-01T00:00:00.005Z,
//   pattern: /a/gi,
//   boxes: [ [Number: 1], [String: 's'], [Boolean: false], [BigInt: 1n] ],
//   instance: { x: 1 },
//   computed: 'got',
//   ['__proto__']: 'own'
// }
// true true true 1027
// true far undefined true
// true true AbortError 55296
