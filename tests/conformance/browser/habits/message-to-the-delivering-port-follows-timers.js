// A message posted to the port that is delivering takes its place only when the listener is done.
const { port1, port2 } = new MessageChannel();
port2.onmessage = ({ data }) => {
  console.log(data);
  if (data !== "first") return;
  port1.postMessage("second");
  setTimeout(() => console.log("timer"));
};
port1.postMessage("first");

// == outcome (exit 0)
// first
// timer
// second
