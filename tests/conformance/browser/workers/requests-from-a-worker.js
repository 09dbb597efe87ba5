// A worker has fetch and XMLHttpRequest, and may use a responseType with the synchronous form.
const source = `onmessage = async ({ data: url }) => {
  postMessage((await (await fetch(url)).text()).slice(0, 11));
  const xhr = new XMLHttpRequest();
  xhr.open("GET", "data:,[7]", false);
  xhr.responseType = "json";
  xhr.send();
  postMessage(xhr.response[0]);
  await fetch("case.js").catch((error) => postMessage(error.name));
}`;
const worker = new Worker(URL.createObjectURL(new Blob([source])));
worker.onmessage = ({ data }) => console.log(data);
worker.postMessage(new Request("case.js").url);

// == outcome (exit 0)
// // A worker
// 7
// TypeError
