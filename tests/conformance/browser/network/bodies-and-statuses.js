// What files, data: URLs and Blob URLs answer, and how a request fails.
const show = (error) => console.log(error.name, error instanceof SyntaxError ? "" : error.message);
(async () => {
  const missing = await fetch("missing.json");
  console.log(missing.status, missing.statusText, missing.ok);
  const data = await fetch('data:application/json,{"a":[1]}#part');
  console.log(data.status, data.statusText, data.type, data.url, data.headers.get("Content-Type"));
  const copy = data.clone();
  console.log((await data.json()).a[0], await copy.text());
  await data.text().catch(show);
  try { data.clone(); } catch (error) { show(error); }
  console.log(new Uint8Array(await (await fetch("data:;base64,AAH/")).arrayBuffer()).join());
  console.log((await fetch("data:,")).headers.get("content-type"), await (await fetch("data:,%EF%BB%BFa")).text());
  await (await fetch("data:,{")).json().catch(show);
  await fetch("data:no-comma").catch(show);
  const url = URL.createObjectURL(new Blob(["blob"], { type: "text/x" }));
  const pending = fetch(url);
  URL.revokeObjectURL(url);
  const blob = await (await pending).blob();
  console.log(blob.type, await blob.text());
  await fetch(url).catch(show);
  const head = await fetch("/case.js", { method: "head" });
  console.log(head.headers.get("content-type"), head.headers.get("content-length") > 0, (await head.text()).length);
  console.log((await fetch(new Request("../folder/../case.js?a#b"))).url.endsWith("/case.js?a"));
  await fetch("case.js", { body: "text" }).catch(show);
  await fetch("http://[").catch(show);
  await fetch().catch(show);
})();

// == outcome (exit 0)
// 404 Not Found false
// 200 OK basic data:application/json,{"a":[1]} application/json
// 1 {"a":[1]}
// TypeError Failed to execute 'text' on 'Response': body stream already read
// TypeError Failed to execute 'clone' on 'Response': Response body is already used
// 0,1,255
// text/plain;charset=US-ASCII a
// SyntaxError 
// TypeError Failed to fetch
// text/x blob
// TypeError Failed to fetch
// text/javascript; charset=utf-8 true 0
// true
// TypeError Failed to execute 'fetch' on 'Window': Request with GET/HEAD method cannot have body.
// TypeError Failed to execute 'fetch' on 'Window': Failed to parse URL from http://[
// TypeError Failed to execute 'fetch' on 'Window': 1 argument required, but only 0 present.
