// An error fires in the worker, on the Worker object and on the window, until one of them cancels it.
const spawn = (source, options) => new Worker(URL.createObjectURL(new Blob([source])), options);
const worker = spawn(`
  onerror = (message, file, line, column, error) => {
    postMessage("in the worker: " + error.message);
    return error.message === "kept";
  };
  setTimeout(() => { throw new Error("kept"); });
  setTimeout(() => { throw new Error("let go"); });
`);
worker.onmessage = ({ data }) => console.log(data);
worker.onerror = (event) => console.log("on the object:", event.message, String(event.error), String(event.lineno));
addEventListener("error", (event) => {
  event.preventDefault();
  console.log("on the window:", event.message, String(event.error));
});

// == outcome (exit 0)
// in the worker: kept
// in the worker: let go
// on the object: Uncaught Error: let go null 7
// on the window: Uncaught Error: let go null
