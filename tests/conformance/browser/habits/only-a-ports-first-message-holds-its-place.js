// Only a port's first waiting message holds its place. The rest are queued once that has been delivered.
const { port1, port2 } = new MessageChannel();
port2.onmessage = ({ data }) => console.log(data);
for (const n of [1, 2, 3]) {
  port1.postMessage("p" + n);
  setTimeout(() => console.log("t" + n));
}

// == outcome (exit 0)
// p1
// t1
// t2
// t3
// p2
// p3
