// terminate() stops a worker wherever it is, and drops the messages that the page has not received.
const spawn = (source, options) => new Worker(URL.createObjectURL(new Blob([source])), options);
const worker = spawn(`postMessage("one"); postMessage("two"); for (;;);`);
worker.onmessage = ({ data }) => {
  console.log(data);
  worker.terminate();
};
const unborn = spawn(`postMessage("never started")`);
unborn.onmessage = ({ data }) => console.log(data);
unborn.terminate();

// == outcome (exit 0)
// one
