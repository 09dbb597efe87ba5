// What a port sent before closing still arrives. A closed port receives nothing more, and sends nothing.
const { port1, port2 } = new MessageChannel();
port2.onmessage = ({ data }) => {
  console.log(data);
  if (data === "two") port2.close();
};
for (const word of ["one", "two", "three"]) port1.postMessage(word);
port1.close();
port1.postMessage("after close");
console.log("a closed port moves:", String(structuredClone(port1, { transfer: [port1] }) instanceof MessagePort));

// == outcome (exit 0)
// a closed port moves: true
// one
// two
