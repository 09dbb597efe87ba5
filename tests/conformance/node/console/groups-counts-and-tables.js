// Groups indent every line, counters are kept by label, and tables fit their widest cells.
console.group('outer');
console.log('two\nlines', { a: 1 });
console.count();
console.count();
console.countReset();
console.count();
console.table([{ a: 1, b: '漢' }, { c: { x: 1, y: 2, z: 3 } }, 7]);
console.groupEnd();
console.groupEnd();
console.table(new Map([['k', [1]]]));
console.table([{ a: 1, b: 2 }], ['b']);
console.dir({ a: { b: 1 } }, { depth: 0 });

const own = new console.Console({ stdout: process.stdout, groupIndentation: 4 });
own.group();
own.assert(false, 'on %s', 'stdout');
console.log(own instanceof console.Console);

// == outcome (exit 0)
// outer
//   two
//   lines { a: 1 }
//   default: 1
//   default: 2
//   default: 1
//   ┌─────────┬───┬──────┬──────────┬────────┐
//   │ (index) │ a │ b    │ c        │ Values │
//   ├─────────┼───┼──────┼──────────┼────────┤
//   │ 0       │ 1 │ '漢' │          │        │
//   │ 1       │   │      │ [Object] │        │
//   │ 2       │   │      │          │ 7      │
//   └─────────┴───┴──────┴──────────┴────────┘
// ┌───────────────────┬─────┬────────┐
// │ (iteration index) │ Key │ Values │
// ├───────────────────┼─────┼────────┤
// │ 0                 │ 'k' │ [ 1 ]  │
// └───────────────────┴─────┴────────┘
// ┌─────────┬───┐
// │ (index) │ b │
// ├─────────┼───┤
// │ 0       │ 2 │
// └─────────┴───┘
// { a: [Object] }
//     Assertion failed: on stdout
// true
