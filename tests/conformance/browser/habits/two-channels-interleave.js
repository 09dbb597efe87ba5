// On two channels, the first message of each goes before the rest of either.
const channels = { a: new MessageChannel(), b: new MessageChannel() };
for (const { port2 } of Object.values(channels)) port2.onmessage = ({ data }) => console.log(data);
for (const name of ["b1", "b2", "a1", "b3", "a2"]) channels[name[0]].port1.postMessage(name);

// == outcome (exit 0)
// b1
// a1
// b2
// b3
// a2
