// postMessage gives true until its own port is closed, and a port's methods are enumerable.
const { port1, port2 } = new MessageChannel();
console.log(String(port1), Object.keys(MessagePort.prototype).sort().join(), port1.postMessage(1));
port1.close();
console.log(port1.postMessage(1), port2.postMessage({}));

// == outcome (exit 0)
// [object MessagePort] close,hasRef,onmessage,onmessageerror,postMessage,ref,start,unref true
// undefined true
