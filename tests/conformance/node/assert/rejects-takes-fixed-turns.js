// assert.rejects settles two promise jobs after the promise that it watches.
const assert = require('node:assert');

let turn = 0;
(function count() { if (++turn < 9) queueMicrotask(count); })();
const watch = (name, promise) => promise.then(() => console.log(name, turn), (error) => console.log(name, turn, error.code));
watch('rejected', assert.rejects(Promise.reject(new Error('a')), /a/));
watch('fulfilled', assert.rejects(async () => {}));
watch('no promise', assert.rejects(() => 1));
watch('unwanted', assert.doesNotReject(Promise.reject(new Error('a'))));

// == outcome (exit 0)
// no promise 3 ERR_INVALID_RETURN_VALUE
// rejected 4
// fulfilled 4 ERR_ASSERTION
// unwanted 4 ERR_ASSERTION
