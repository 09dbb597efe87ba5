// A request with a body reports its upload before the response.
const TYPES = ["readystatechange", "loadstart", "progress", "abort", "error", "timeout", "load", "loadend"];
function watched(method, url, isAsync = true) {
  const xhr = new XMLHttpRequest();
  for (const type of TYPES) {
    xhr.addEventListener(type, (event) => {
      console.log(type, xhr.readyState, xhr.status, event.lengthComputable ?? "", event.loaded > 0, event.total > 0);
      queueMicrotask(() => console.log("  microtask of", type));
    });
  }
  xhr.open(method, url, isAsync);
  return xhr;
}
const ended = (xhr) => new Promise((done) => xhr.addEventListener("loadend", () => setTimeout(done)));
const xhr = watched("POST", "missing");
for (const type of TYPES) xhr.upload.addEventListener(type, (event) => console.log("upload", type, event.loaded, event.total));
xhr.send("four");

// == outcome (exit 0)
// readystatechange 1 0  false false
// loadstart 1 0 false false false
// upload loadstart 0 4
//   microtask of readystatechange
//   microtask of loadstart
// upload progress 4 4
// upload load 4 4
// upload loadend 4 4
// readystatechange 2 404  false false
//   microtask of readystatechange
// readystatechange 4 404  false false
//   microtask of readystatechange
// load 4 404 false false false
//   microtask of load
// loadend 4 404 false false false
//   microtask of loadend
