// Timers share small ids, pass extra arguments, have the global as `this`, and take source text.
const first = setTimeout(function (a, b) { 'use strict'; console.log(this === window, a, b); }, 0, 'a', 'b');
const second = setInterval(() => console.log('never'));
console.log(first > 0, second - first);
clearTimeout(String(second));
clearTimeout(undefined);
setTimeout('var made = 1; console.log("from text", window.made)');
console.log(typeof process, typeof require, typeof setImmediate, typeof Buffer, typeof global);
console.log(String(self), window instanceof EventTarget, globalThis === window);

// == outcome (exit 0)
// true 1
// undefined undefined undefined undefined undefined
// [object Window] true true
// true a b
// from text 1
