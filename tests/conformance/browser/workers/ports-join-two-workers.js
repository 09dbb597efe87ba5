// Ports go to workers and come back from them, with the messages that they hold.
const spawn = (source, options) => new Worker(URL.createObjectURL(new Blob([source])), options);
const { port1, port2 } = new MessageChannel();
port1.postMessage("from the page");
spawn(`onmessage = ({ ports: [port] }) => port.postMessage("from the other worker");`).postMessage(0, [port1]);
const relay = spawn(`
  const { port1, port2 } = new MessageChannel();
  onmessage = ({ ports: [port] }) => (port.onmessage = ({ data }) => port1.postMessage(data));
  postMessage(0, [port2]);
`);
relay.postMessage(0, [port2]);
relay.onmessage = ({ ports: [port] }) => (port.onmessage = ({ data }) => console.log(data));

// == outcome (exit 0)
// from the page
// from the other worker
