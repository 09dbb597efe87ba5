// A 1 ms timer or interval that is set first runs after a 0 ms one.
setTimeout(() => console.log('timeout 1'), 1);
const slow = setInterval(() => (console.log('interval 1'), clearInterval(slow)), 1);
setTimeout(() => console.log('timeout 0'), 0);
const fast = setInterval(() => (console.log('interval 0'), clearInterval(fast)), 0);

// == outcome (exit 0)
// timeout 0
// interval 0
// timeout 1
// interval 1
