// A response may come before or after a short chain of timers.
fetch("case.js").then(() => console.log("response"));
setTimeout(() => setTimeout(() => console.log("nested timer")));

// == outcome (exit 0)
// response
// nested timer
// == outcome (exit 0)
// nested timer
// response
