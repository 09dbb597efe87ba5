// Microtasks run after each listener of a message.
const { port1, port2 } = new MessageChannel();
for (const name of ["a", "b"]) {
  port2.addEventListener("message", () => {
    queueMicrotask(() => console.log("microtask of", name));
    console.log("listener", name);
  });
}
port2.start();
port1.postMessage(0);

// == outcome (exit 0)
// listener a
// microtask of a
// listener b
// microtask of b
