// A worker's messages wait for its script, but not for a listener.
const spawn = (source, options) => new Worker(URL.createObjectURL(new Blob([source])), options);
const worker = spawn(`
  setTimeout(() => {
    onmessage = ({ data }) => postMessage(data);
    postMessage("listening");
  }, 100);
`);
worker.postMessage("too early");
worker.onmessage = ({ data }) => {
  console.log(data);
  if (data === "listening") worker.postMessage("in time");
};

// == outcome (exit 0)
// listening
// in time
