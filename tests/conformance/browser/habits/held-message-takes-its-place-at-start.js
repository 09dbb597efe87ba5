// A message held by an unstarted port takes its place when the port starts. Window messages each hold theirs.
const { port1, port2 } = new MessageChannel();
addEventListener("message", ({ data }) => console.log(data));
port1.postMessage("port");
postMessage("window 1");
postMessage("window 2");
setTimeout(() => console.log("timer before start"));
port2.onmessage = ({ data }) => console.log(data);
setTimeout(() => console.log("timer after start"));

// == outcome (exit 0)
// window 1
// window 2
// timer before start
// port
// timer after start
