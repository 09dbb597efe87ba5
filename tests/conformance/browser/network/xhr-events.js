// The events of a request that succeeds, finds nothing, or fails.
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
(async () => {
  for (const url of ["case.js", "data:,text", "missing", "data:no-comma"]) {
    const xhr = watched("GET", url);
    xhr.send();
    console.log("sent", url);
    await ended(xhr);
  }
})();

// == outcome (exit 0)
// readystatechange 1 0  false false
// loadstart 1 0 false false false
// sent case.js
//   microtask of readystatechange
//   microtask of loadstart
// readystatechange 2 200  false false
//   microtask of readystatechange
// readystatechange 3 200  false false
//   microtask of readystatechange
// progress 3 200 true true true
//   microtask of progress
// readystatechange 4 200  false false
//   microtask of readystatechange
// load 4 200 true true true
//   microtask of load
// loadend 4 200 true true true
//   microtask of loadend
// readystatechange 1 0  false false
// loadstart 1 0 false false false
// sent data:,text
//   microtask of readystatechange
//   microtask of loadstart
// readystatechange 2 200  false false
//   microtask of readystatechange
// readystatechange 3 200  false false
//   microtask of readystatechange
// progress 3 200 true true true
//   microtask of progress
// readystatechange 4 200  false false
//   microtask of readystatechange
// load 4 200 true true true
//   microtask of load
// loadend 4 200 true true true
//   microtask of loadend
// readystatechange 1 0  false false
// loadstart 1 0 false false false
// sent missing
//   microtask of readystatechange
//   microtask of loadstart
// readystatechange 2 404  false false
//   microtask of readystatechange
// readystatechange 4 404  false false
//   microtask of readystatechange
// load 4 404 false false false
//   microtask of load
// loadend 4 404 false false false
//   microtask of loadend
// readystatechange 1 0  false false
// loadstart 1 0 false false false
// sent data:no-comma
//   microtask of readystatechange
//   microtask of loadstart
// readystatechange 4 0  false false
//   microtask of readystatechange
// error 4 0 false false false
//   microtask of error
// loadend 4 0 false false false
//   microtask of loadend
