// Short values share a line, long ones get a line a part, and long lists of short items are set in columns.
const { inspect } = require('node:util');

console.log({ a: 1, 'b-c': [1, 2], [Symbol('s')]: "it's", nested: { deeper: { deepest: { gone: 1 } } } });
for (const width of [62, 63, 64]) console.log({ key: 'x'.repeat(width) });
console.log(Array.from({ length: 120 }, (_, i) => i * i));
console.log('the quick 漢字 fox jumps over the lazy dog'.split(' '));
console.log([1, , , 4], new Array(2 ** 32 - 1), Object.assign([1], { extra: true }));
console.log({ text: `${'a'.repeat(50)}\n${'b'.repeat(50)}` }, ['\x01\ud800', `'"`]);
const sample = { z: [1234567, 2, 3], a: { b: { c: { d: 'text' } } }, get g() { return 1; } };
for (const options of [
  { depth: 0 }, { depth: null }, { compact: false }, { compact: true, breakLength: 20 }, { sorted: true },
  { colors: true }, { getters: true }, { maxArrayLength: 1, numericSeparator: true }, { depth: 4, maxStringLength: 2 },
]) console.log(inspect(sample, options));

// == outcome (exit 0)
// {
//   a: 1,
//   'b-c': [ 1, 2 ],
//   nested: { deeper: { deepest: [Object] } },
//   Symbol(s): "it's"
// }
// {
//   key: 'xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx'
// }
// {
//   key: 'xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx'
// }
// {
//   key: 'xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx'
// }
// [
//      0,    1,    4,    9,   16,   25,   36,   49,   64,   81,
//    100,  121,  144,  169,  196,  225,  256,  289,  324,  361,
//    400,  441,  484,  529,  576,  625,  676,  729,  784,  841,
//    900,  961, 1024, 1089, 1156, 1225, 1296, 1369, 1444, 1521,
//   1600, 1681, 1764, 1849, 1936, 2025, 2116, 2209, 2304, 2401,
//   2500, 2601, 2704, 2809, 2916, 3025, 3136, 3249, 3364, 3481,
//   3600, 3721, 3844, 3969, 4096, 4225, 4356, 4489, 4624, 4761,
//   4900, 5041, 5184, 5329, 5476, 5625, 5776, 5929, 6084, 6241,
//   6400, 6561, 6724, 6889, 7056, 7225, 7396, 7569, 7744, 7921,
//   8100, 8281, 8464, 8649, 8836, 9025, 9216, 9409, 9604, 9801,
//   ... 20 more items
// ]
// [
//   'the',   'quick',
//   '漢字',  'fox',
//   'jumps', 'over',
//   'the',   'lazy',
//   'dog'
// ]
// [ 1, <2 empty items>, 4 ] [ <4294967295 empty items> ] [ 1, extra: true ]
// {
//   text: 'aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa\n' +
//     'bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb'
// } [ '\x01\ud800', `'"` ]
// { z: [Array], a: [Object], g: [Getter] }
// {
//   z: [ 1234567, 2, 3 ],
//   a: { b: { c: { d: 'text' } } },
//   g: [Getter]
// }
// {
//   z: [
//     1234567,
//     2,
//     3
//   ],
//   a: {
//     b: {
//       c: [Object]
//     }
//   },
//   g: [Getter]
// }
// { z: [ 1234567, 2, 3 ],
//   a:
//    { b: { c: [Object] } },
//   g: [Getter] }
// { a: { b: { c: [Object] } }, g: [Getter], z: [ 1234567, 2, 3 ] }
// { z: [ [33m1234567[39m, [33m2[39m, [33m3[39m ], a: { b: { c: [36m[Object][39m } }, g: [36m[Getter][39m }
// { z: [ 1234567, 2, 3 ], a: { b: { c: [Object] } }, g: [Getter: 1] }
// {
//   z: [ 1_234_567, ... 2 more items ],
//   a: { b: { c: [Object] } },
//   g: [Getter]
// }
// {
//   z: [ 1234567, 2, 3 ],
//   a: { b: { c: { d: 'te'... 2 more characters } } },
//   g: [Getter]
// }
