// After a listener throws, the port's other messages wait for the next poll.
const { port1, port2 } = new MessageChannel();
process.on('uncaughtException', (error) => console.log('caught', error.message));
port2.on('message', (n) => {
  setImmediate(() => console.log('immediate', n));
  if (n === 3) port2.close();
  if (n === 1) throw new Error('one');
  console.log('message', n);
});
for (const n of [1, 2, 3, 4]) port1.postMessage(n);

// == outcome (exit 0)
// caught one
// immediate 1
// message 2
// message 3
// message 4
// immediate 2
// immediate 3
// immediate 4
