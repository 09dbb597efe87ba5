// abort() fires its events at once, whatever state the request has reached.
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
  for (const state of [1, 2, 3, 4]) {
    const xhr = watched("GET", "case.js");
    const abort = () => { xhr.abort(); console.log("aborted in", state, xhr.readyState, xhr.responseText.length); };
    xhr.onreadystatechange = () => xhr.readyState === state && state > 1 && (xhr.onreadystatechange = null, abort());
    xhr.send();
    if (state === 1) abort();
    await new Promise((done) => setTimeout(done, 100));
  }
})();

// == outcome (exit 0)
// readystatechange 1 0  false false
// loadstart 1 0 false false false
// readystatechange 4 0  false false
// abort 4 0 false false false
// loadend 4 0 false false false
// aborted in 1 0 0
//   microtask of readystatechange
//   microtask of loadstart
//   microtask of readystatechange
//   microtask of abort
//   microtask of loadend
// readystatechange 1 0  false false
// loadstart 1 0 false false false
//   microtask of readystatechange
//   microtask of loadstart
// readystatechange 2 200  false false
//   microtask of readystatechange
// readystatechange 4 0  false false
// abort 4 0 false false false
// loadend 4 0 false false false
// aborted in 2 0 0
//   microtask of readystatechange
//   microtask of abort
//   microtask of loadend
// readystatechange 1 0  false false
// loadstart 1 0 false false false
//   microtask of readystatechange
//   microtask of loadstart
// readystatechange 2 200  false false
//   microtask of readystatechange
// readystatechange 3 200  false false
//   microtask of readystatechange
// readystatechange 4 0  false false
// abort 4 0 false false false
// loadend 4 0 false false false
// aborted in 3 0 0
//   microtask of readystatechange
//   microtask of abort
//   microtask of loadend
// progress 0 0 false false false
//   microtask of progress
// readystatechange 1 0  false false
// loadstart 1 0 false false false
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
// aborted in 4 0 0
