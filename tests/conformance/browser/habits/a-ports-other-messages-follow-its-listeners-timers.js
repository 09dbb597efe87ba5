// A port's other messages are queued after its listener and that one's microtasks, so behind their timers.
const { port1, port2 } = new MessageChannel();
port2.onmessage = ({ data }) => {
  console.log(data);
  if (data !== "first") return;
  setTimeout(() => console.log("listener's timer"));
  queueMicrotask(() => setTimeout(() => console.log("microtask's timer")));
};
port1.postMessage("first");
port1.postMessage("second");

// == outcome (exit 0)
// first
// listener's timer
// microtask's timer
// second
