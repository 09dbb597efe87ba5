// Where several alignments of two values are equally short, a failed assertion always shows the same one.

const assert = require('node:assert');

const PAIRS = [
  [[5, 2, 5, 2], [2, 0]],
  [[1, 0, 3], [1, 3, 0, 7]],
  [[4, [0, 0]], [4, 2, [0]]],
  [[[2, 4, 3], [3]], [[2, 3]]],
  [[[5, 0, 0], [4], [], []], [[5, 0], []]],
  [[1, 2, 1], [2, 1, 2]],
  [[0, 1, 1], [1]],
  [{ a: { b: 0 }, c: [4, 4] }, { a: {}, c: [4] }],
];

for (const [actual, expected] of PAIRS) {
  try {
    assert.deepStrictEqual(actual, expected);
  } catch (error) {
    console.log(error.message.split('\n').slice(3).map((line) => line.replace(/(?<=.) +/, ' ')).join('|'));
  }
}

// == outcome (exit 0)
//   [|+ 5,|  2,|+ 5,|+ 2|- 0|  ]|
//   [|  1,|+ 0,|  3,|- 0,|- 7|  ]|
//   [|  4,|- 2,|  [|  0,|+ 0|  ]|  ]|
//   [|  [|  2,|+ 4,|  3|  ],|+ [|+ 3|+ ]|  ]|
//   [|  [|  5,|  0,|+ 0|  ],|+ [|+ 4|+ ],|  [],|+ []|  ]|
//   [|+ 1,|  2,|  1,|- 2|  ]|
//   [|+ 0,|  1,|+ 1|  ]|
//   {|+ a: {|+ b: 0|+ },|- a: {},|  c: [|  4,|+ 4|  ]|  }|
