// The first message listener references a port and removing the last undoes that. A close does so only once done.
const { port1 } = new MessageChannel();
const listener = () => {};
const show = (step) => console.log(step, port1.hasRef());
show('new');
port1.on('message', listener);
show('listening');
port1.onmessage = listener;
port1.off('message', listener);
show('one left');
port1.onmessage = null;
show('none left');
port1.ref();
port1.close(() => show('closed'));
show('closing');

// == outcome (exit 0)
// new false
// listening true
// one left true
// none left false
// closing true
// closed false
