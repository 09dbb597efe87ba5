// A timer's callback has the timer as `this`, and gets the extra arguments.
const immediate = setImmediate(function (...args) {
  console.log(this === immediate, args.join());
  const timeout = setTimeout(function (...args) {
    console.log(this === timeout, this._destroyed, args.join());
    const interval = setInterval(function (...args) {
      console.log(this === interval, args.join());
      this.close();
      console.log(this._destroyed, timeout._destroyed, timeout.hasRef());
    }, 1, 'c');
  }, 1, 'a', 'b');
}, 1, 2, 3);
process.nextTick(function () {
  'use strict';
  console.log(String(this), arguments.length);
}, undefined, undefined);
console.log(immediate.constructor.name, setTimeout(() => {}).constructor.name);

// == outcome (exit 0)
// Immediate Timeout
// undefined 2
// true 1,2,3
// true false a,b
// true c
// true true true
