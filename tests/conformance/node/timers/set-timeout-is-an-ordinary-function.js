// Packages wrap, copy and even construct setTimeout.
const { inspect, promisify, types } = require('node:util');

console.log(setTimeout.name, setTimeout.length, Object.getOwnPropertyNames(setTimeout));
console.log(inspect(setTimeout), Object.prototype.toString.call(setTimeout), types.isProxy(setTimeout));
console.log(Object.getPrototypeOf(setTimeout) === Function.prototype, setTimeout.prototype.constructor === setTimeout);
console.log(promisify(setTimeout) === require('node:timers/promises').setTimeout);

console.log(new setTimeout(() => console.log('constructed'), 1).constructor.name);
setTimeout.call(null, () => console.log('called'));
setTimeout.bind({}, console.log)(1, 'bound', 'with arguments');

// == outcome (exit 0)
// setTimeout 2 [ 'length', 'name', 'prototype' ]
// [Function: setTimeout] {
//   Symbol(nodejs.util.promisify.custom): [Getter]
// } [object Function] false
// true true
// true
// Timeout
// constructed
// called
// bound with arguments
