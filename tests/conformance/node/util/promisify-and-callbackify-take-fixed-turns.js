// A promisified call settles with its callback, and a callbackified one calls back from a tick after the promise jobs.
const { callbackify, promisify } = require('node:util');

callbackify(async (n) => n + 1)(1, (error, value) => console.log('callback', error, value));
callbackify(() => Promise.reject(null))((error) => console.log(error.code, error.reason));
promisify((n, done) => done(null, n, 'dropped'))(5).then((value) => console.log('resolved', value));
promisify((done) => done('failure'))().catch((reason) => console.log('rejected', reason));
Promise.resolve().then(() => console.log('job 1')).then(() => console.log('job 2'));
process.nextTick(() => console.log('tick'));
promisify(setTimeout)(1, 'timer').then(console.log);

// == outcome (exit 0)
// tick
// resolved 5
// rejected failure
// job 1
// job 2
// callback null 2
// ERR_FALSY_VALUE_REJECTION null
// timer
