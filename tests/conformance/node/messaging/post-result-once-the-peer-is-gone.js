// postMessage gives true while the other end exists, false once it is gone, and nothing on a closed port.
const { MessageChannel, receiveMessageOnPort } = require('node:worker_threads');

const { port1, port2 } = new MessageChannel();
port1.postMessage('unread');
port1.close(() => {
  const buffer = new ArrayBuffer(1);
  console.log(port2.postMessage(buffer, [buffer]), buffer.byteLength);
  console.log(receiveMessageOnPort(port2), port2.postMessage(1));
  console.log(receiveMessageOnPort(port2), port2.postMessage(1));
});
console.log(port2.postMessage(1));

// == outcome (exit 0)
// true
// false 0
// { message: 'unread' } false
// undefined undefined
