// After close(), the task's microtasks and the event's other listeners still run.
const spawn = (source, options) => new Worker(URL.createObjectURL(new Blob([source])), options);
const worker = spawn(`
  addEventListener("message", () => {
    close();
    queueMicrotask(() => postMessage("microtask"));
  });
  addEventListener("message", () => postMessage("second listener"));
  setInterval(() => {}, 1000);
`);
worker.onmessage = ({ data }) => console.log(data);
worker.postMessage(0);

// == outcome (exit 0)
// microtask
// second listener
