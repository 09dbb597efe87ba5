// A request takes time, so the tasks that the same script queues nearly always come first.
fetch("case.js").then(() => console.log("response"));
setTimeout(() => console.log("timer"));
onmessage = () => console.log("message");
postMessage("");

// == outcome (exit 0)
// timer
// message
// response
// == outcome (exit 0)
// timer
// response
// message
