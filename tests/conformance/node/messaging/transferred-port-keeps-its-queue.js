// A transferred port closes where it was, and arrives with the messages that it had not delivered.
const { receiveMessageOnPort } = require('node:worker_threads');
const [carrier, cargo] = [new MessageChannel(), new MessageChannel()];
cargo.port1.postMessage('taken early');
cargo.port1.postMessage('before the move');
console.log(receiveMessageOnPort(cargo.port2));
cargo.port2.on('close', () => console.log('old port closed'));
carrier.port1.postMessage({ port: cargo.port2 }, [cargo.port2]);
cargo.port1.postMessage('during the move');
carrier.port2.onmessage = ({ data, ports }) => {
  console.log('arrived', data.port === ports[0], data.port instanceof MessagePort, data.port.hasRef());
  data.port.on('message', (text) => console.log(text)).on('close', () => console.log('new port closed'));
  carrier.port2.onmessage = null;
  cargo.port1.close();
};

// == outcome (exit 0)
// { message: 'taken early' }
// arrived true true false
// old port closed
// before the move
// during the move
// new port closed
