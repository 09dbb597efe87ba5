// Posting a port to itself warns and closes both ends, with nothing delivered.
const { port1, port2 } = new MessageChannel();
process.on('warning', ({ message }) => console.log(message));
port1.on('message', () => {}).on('close', () => console.log('port1 close'));
port2.on('message', () => console.log('delivered')).on('close', () => console.log('port2 close'));
port1.postMessage(null, [port2]);

// == outcome (exit 0)
// The target port was posted to itself, and the communication channel was lost
// port1 close
// port2 close
