// A Blob URL is looked up by the constructor. If it was revoked before, a plain error event follows.
const url = URL.createObjectURL(new Blob([`postMessage("ran")`]));
const worker = new Worker(url);
URL.revokeObjectURL(url);
worker.onmessage = ({ data }) => {
  console.log(data);
  new Worker(url).onerror = (event) => console.log(event.type, event.constructor.name);
  console.log("constructed");
};

// == outcome (exit 0)
// ran
// constructed
// error Event
