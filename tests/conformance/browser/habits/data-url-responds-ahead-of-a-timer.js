// The response for a data: URL is queued at the call, ahead of a timer that is set next.
fetch("data:,x").then(() => console.log("response"));
setTimeout(() => console.log("timer"));

// == outcome (exit 0)
// response
// timer
