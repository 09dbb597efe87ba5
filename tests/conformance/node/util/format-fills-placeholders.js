// Placeholders take arguments in turn, and what is left over follows with spaces.
const cycle = {};
cycle.self = cycle;
console.log('%s %s %s %s', 1n, -0, null, Symbol('a'));
console.log('%s %s %s', { a: { b: 1 } }, new Date(0), { toString: () => 'mine' });
console.log('%d %d %i %f', '1.5', {}, '3.9px', '1.5x');
console.log('%j %j %o %O', { a: 1 }, cycle, [1], 'a');
console.log('%c|%% %x %s', 'color: red');
console.log('%%');
console.log(1, '%s', 'a', undefined);

// == outcome (exit 0)
// 1n -0 null Symbol(a)
// { a: [Object] } 1970-01-01T00:00:00.000Z mine
// 1.5 NaN 3 1.5
// {"a":1} [Circular] [ 1, [length]: 1 ] 'a'
// |% %x %s
// %%
// 1 %s a undefined
