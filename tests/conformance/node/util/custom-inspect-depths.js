// A custom inspect function gets the depth that is left, and options with the depth that was asked for.
const { inspect } = require('util');
console.log(inspect([{ [inspect.custom]: (left, options) => `${left} of ${options.depth}` }], { depth: 5 }));
for (const depth of [0, 1, 2, null]) {
  console.log(inspect([new AbortController(), new URLSearchParams('a=1')], { depth, breakLength: Infinity }));
}

// == outcome (exit 0)
// [ 4 of 5 ]
// [ AbortController {}, [Object] ]
// [ AbortController { signal: [AbortSignal] }, URLSearchParams { 'a' => '1' } ]
// [ AbortController { signal: AbortSignal { aborted: false } }, URLSearchParams { 'a' => '1' } ]
// [ AbortController { signal: AbortSignal { aborted: false } }, URLSearchParams { 'a' => '1' } ]
