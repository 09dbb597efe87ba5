// A worker can start another, and importScripts runs a script at once, in the worker's own scope.
const spawn = (source, options) => new Worker(URL.createObjectURL(new Blob([source])), options);
const library = URL.createObjectURL(new Blob(["var double = (n) => n * 2;"]));
const inner = `
  importScripts("${library}");
  try { importScripts("${library}0"); } catch (error) { postMessage(error.name); }
  onmessage = ({ data }) => postMessage(double(data));
`;
const outer = spawn(`
  onmessage = ({ data }) => {
    const worker = new Worker(URL.createObjectURL(new Blob([data])));
    worker.onmessage = (event) => postMessage("inner says " + event.data);
    worker.postMessage(21);
  };
`);
outer.onmessage = ({ data }) => console.log(data);
outer.postMessage(inner);

// == outcome (exit 0)
// inner says NetworkError
// inner says 42
