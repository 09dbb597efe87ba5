// A worker's message that comes during a long task is ahead of a timer that the task sets afterwards.
const source = `postMessage("ready"); setTimeout(() => postMessage("message"), 20);`;
new Worker(URL.createObjectURL(new Blob([source]))).onmessage = ({ data }) => {
  console.log(data);
  if (data !== "ready") return;
  for (const start = performance.now(); performance.now() - start < 500; );
  setTimeout(() => console.log("timer"));
};

// == outcome (exit 0)
// ready
// message
// timer
