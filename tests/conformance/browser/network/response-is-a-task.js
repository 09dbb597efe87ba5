// A response comes in a later task, and its body in a task after that.
fetch("case.js").then((response) => {
  console.log("headers", response.status, response.ok, response.statusText, response.type, response.bodyUsed);
  response.text().then((text) => console.log("body", text.slice(0, 13)));
  console.log("used", response.bodyUsed);
  let chain = Promise.resolve();
  for (let i = 0; i < 20; i++) chain = chain.then();
  chain.then(() => console.log("microtasks after the headers"));
});
Promise.resolve().then(() => console.log("microtask"));
console.log("script");

// == outcome (exit 0)
// script
// microtask
// headers 200 true OK basic false
// used true
// microtasks after the headers
// body // A response
