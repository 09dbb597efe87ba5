// The synchronous form has its response when send() returns, and throws if it fails.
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
const attempt = (action) => { try { action(); } catch (error) { console.log(error.name, error.message); } };
setTimeout(() => console.log("timer"));
const xhr = watched("GET", "case.js", false);
attempt(() => (xhr.timeout = 1));
attempt(() => (xhr.responseType = "json"));
xhr.send();
console.log(xhr.responseText.slice(0, 18));
const failing = watched("GET", "data:no-comma", false);
attempt(() => failing.send());
console.log(failing.readyState, failing.status);

// == outcome (exit 0)
// readystatechange 1 0  false false
// InvalidAccessError Failed to set the 'timeout' property on 'XMLHttpRequest': Timeouts cannot be set for synchronous requests made from a document.
// InvalidAccessError Failed to set the 'responseType' property on 'XMLHttpRequest': The response type cannot be changed for synchronous requests made from a document.
// readystatechange 4 200  false false
// load 4 200 true true true
// loadend 4 200 true true true
// // The synchronous
// readystatechange 1 0  false false
// NetworkError Failed to execute 'send' on 'XMLHttpRequest': Failed to load 'data:no-comma'.
// 4 0
//   microtask of readystatechange
//   microtask of readystatechange
//   microtask of load
//   microtask of loadend
//   microtask of readystatechange
// timer
