// A transferred port takes its undelivered messages along, and holds them until it is started again.
const carrier = new MessageChannel();
const { port1, port2 } = new MessageChannel();
const buffer = new Uint8Array([7, 8]).buffer;
port2.onmessage = () => console.log("the old port");
port1.postMessage("before");
carrier.port1.postMessage({ port: port2, buffer }, [port2, buffer]);
port1.postMessage("after");
console.log("left here:", String(buffer.byteLength));
carrier.port2.onmessage = ({ data, ports }) => {
  console.log(String(data.port === ports[0]), new Uint8Array(data.buffer).join());
  setTimeout(() => {
    console.log("starting");
    data.port.onmessage = (event) => console.log(event.data);
  });
};

// == outcome (exit 0)
// left here: 0
// true 7,8
// starting
// before
// after
