// A worker has timers, a scheduler and frames, but no window, DOM or idle callbacks.
const spawn = (source, options) => new Worker(URL.createObjectURL(new Blob([source])), options);
spawn(`
  const names = ["window", "document", "requestIdleCallback", "MutationObserver", "Worker", "importScripts"];
  postMessage(names.map((name) => name + " " + typeof self[name]).join(", "));
  postMessage([name, self === globalThis, self instanceof WorkerGlobalScope, location.protocol].join());
  (async () => {
    await new Promise((done) => setTimeout(done, 5));
    await scheduler.postTask(() => postMessage("task"));
    requestAnimationFrame(() => postMessage("frame"));
  })();
`, { name: "kettle" }).onmessage = ({ data }) => console.log(data);

// == outcome (exit 0)
// window undefined, document undefined, requestIdleCallback undefined, MutationObserver undefined, Worker function, importScripts function
// kettle,true,true,blob:
// task
// frame
