// The errors that promises make by themselves have V8's messages.
const show = (error) => console.log(error.name, error.message, error.errors);
const cycle = Promise.resolve().then(() => cycle);
cycle.catch(show);
Promise.any([]).catch(show);
Promise.any([Promise.reject(1), Promise.reject(2)]).catch(show);
class Sub extends Promise {}
console.log(Sub.any([1]) instanceof Sub, JSON.stringify(new AggregateError([]).message), Object.keys(Promise));

// == outcome (exit 0)
// true "" []
// AggregateError All promises were rejected []
// TypeError Chaining cycle detected for promise #<Promise> undefined
// AggregateError All promises were rejected [ 1, 2 ]
