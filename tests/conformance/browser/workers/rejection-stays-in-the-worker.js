// An unhandled rejection fires in the worker only.
const spawn = (source, options) => new Worker(URL.createObjectURL(new Blob([source])), options);
const worker = spawn(`
  onunhandledrejection = ({ reason }) => postMessage("in the worker: " + reason);
  Promise.reject("spilt");
`);
worker.onmessage = ({ data }) => console.log(data);
worker.onerror = () => console.log("on the object");
addEventListener("unhandledrejection", () => console.log("on the window"));

// == outcome (exit 0)
// in the worker: spilt
