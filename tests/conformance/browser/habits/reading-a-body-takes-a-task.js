// Even a body that is at hand is read in a task, which is queued at the call.
function race(name, read) {
  return new Promise((done) => {
    setTimeout(() => console.log(name, "earlier timer"));
    read().then(() => console.log(name, "body"));
    setTimeout(() => done(console.log(name, "later timer")));
    let chain = Promise.resolve();
    for (let i = 0; i < 20; i++) chain = chain.then();
    chain.then(() => console.log(name, "microtasks"));
  });
}
const pause = () => new Promise((done) => setTimeout(done, 100));
(async () => {
  await race("string", () => new Response("text").text());
  await race("json", () => new Response("1").json());
  await race("none", () => new Response().text());
  const response = await fetch("case.js");
  await pause();
  await race("arrived", () => response.text());
})();

// == outcome (exit 0)
// string microtasks
// string earlier timer
// string body
// string later timer
// json microtasks
// json earlier timer
// json body
// json later timer
// none body
// none microtasks
// none earlier timer
// none later timer
// arrived microtasks
// arrived earlier timer
// arrived body
// arrived later timer
