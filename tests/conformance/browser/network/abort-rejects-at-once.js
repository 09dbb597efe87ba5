// An abort rejects with the signal's reason, before the headers or before the body.
const show = (name) => (error) => console.log(name, error.name ?? error, error.message ?? "");
(async () => {
  const early = fetch("case.js", { signal: AbortSignal.abort("early") }).catch(show("already"));
  queueMicrotask(() => console.log("microtask"));
  await early;
  let controller = new AbortController();
  controller.signal.onabort = () => queueMicrotask(() => console.log("listener's microtask"));
  const pending = fetch("case.js", { signal: controller.signal }).catch(show("in flight"));
  controller.abort();
  await pending;
  controller = new AbortController();
  let response = await fetch("case.js", { signal: controller.signal });
  const reading = response.text().catch(show("reading"));
  controller.abort("why");
  await reading;
  controller = new AbortController();
  response = await fetch("case.js", { signal: controller.signal });
  controller.abort("why");
  await response.text().catch(show("unread"));
  controller = new AbortController();
  response = await fetch("case.js", { signal: controller.signal });
  await new Promise((done) => setTimeout(done, 100));
  controller.abort("why");
  await response.text().then(() => console.log("read"), show("arrived"));
})();

// == outcome (exit 0)
// already early 
// microtask
// listener's microtask
// in flight AbortError signal is aborted without reason
// reading why 
// unread why 
// arrived why 
