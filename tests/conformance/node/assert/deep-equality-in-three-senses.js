// Loose equality ignores types and prototypes, strict does not, and partial lets the actual value have more.
const assert = require('node:assert');

const cycle = () => { const o = {}; o.o = o; return o; };
const pairs = {
  'hole': [[, 1], [undefined, 1]],
  'NaN': [[NaN], [NaN]],
  'zeroes': [[0], [-0]],
  'coercion': [{ a: 1 }, { a: '1' }],
  'prototype': [new (class A {})(), {}],
  'symbol key': [{ [Symbol.iterator]: 1 }, {}],
  'cycles': [cycle(), cycle()],
  'messages': [new Error('a'), new Error('b')],
  'cause': [new Error('a', { cause: 1 }), new Error('a')],
  'assigned stack': [Object.assign(new Error('a'), { stack: 's' }), new Error('a')],
  'set order': [new Set([{ a: 1 }, { a: 2 }]), new Set([{ a: 2 }, { a: 1 }])],
  'larger map': [new Map([[{}, 1], [2, 2]]), new Map([[{}, 1]])],
  'subsequence': [[1, 2, 3], [1, 3]],
  'bytes': [Uint8Array.of(1, 2), Uint8Array.of(1, 3)],
  'dates': [new Date(1), new Date(2)],
  'weak': [new WeakMap(), new WeakMap()],
};
for (const [name, pair] of Object.entries(pairs)) {
  console.log(name, ['deepEqual', 'deepStrictEqual', 'partialDeepStrictEqual'].filter((method) => {
    try { assert[method](...pair); } catch { return false; }
    return true;
  }));
}

// == outcome (exit 0)
// hole []
// NaN [ 'deepEqual', 'deepStrictEqual', 'partialDeepStrictEqual' ]
// zeroes [ 'deepEqual' ]
// coercion [ 'deepEqual' ]
// prototype [ 'deepEqual', 'partialDeepStrictEqual' ]
// symbol key [ 'deepEqual', 'partialDeepStrictEqual' ]
// cycles [ 'deepEqual', 'deepStrictEqual', 'partialDeepStrictEqual' ]
// messages []
// cause [ 'partialDeepStrictEqual' ]
// assigned stack [ 'deepEqual', 'deepStrictEqual', 'partialDeepStrictEqual' ]
// set order [ 'deepEqual', 'deepStrictEqual', 'partialDeepStrictEqual' ]
// larger map [ 'partialDeepStrictEqual' ]
// subsequence [ 'partialDeepStrictEqual' ]
// bytes []
// dates []
// weak []
