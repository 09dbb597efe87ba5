// The classes that scripts construct themselves.
const attempt = (action) => { try { console.log(action()); } catch (error) { console.log(error.name, error.message); } };
const headers = new Headers({ B: " 1 ", a: "2" });
headers.append("b", 3);
headers.append("Set-Cookie", "x");
headers.append("Set-Cookie", "y");
console.log(JSON.stringify([[...headers], [...headers.keys()], headers.getSetCookie(), headers.get("c"), headers.has("A")]));
new Headers([["k", "v"]]).forEach((value, name) => console.log(name, value));
attempt(() => headers.set("a b", ""));
attempt(() => headers.set("a", "b\nc"));
attempt(() => new Headers([["a"]]));
attempt(() => new Response("", { status: 99 }));
attempt(() => new Response("a", { status: 204 }));
attempt(() => new Request("a", { method: "trace" }));
attempt(() => new Request("a", { method: "a b" }));
attempt(() => Response.error().headers.set("a", "b"));
(async () => {
  const request = new Request("case.js", { method: "post", body: new URLSearchParams({ a: "b c" }), headers: { x: 1 } });
  console.log(request.method, request.mode, request.credentials, request.signal.aborted, JSON.stringify([...request.headers]));
  const next = new Request(request.clone(), { method: "patch" });
  console.log(next.method, await next.text(), request.bodyUsed);
  await fetch(request);
  console.log(request.bodyUsed);
  await fetch(request).catch((error) => console.log(error.name, error.message));
  const response = Response.json({ a: 1 }, { status: 201, statusText: "Made" });
  console.log(response.status, response.statusText, response.type, response.url, response.headers.get("content-type"));
  console.log((await response.bytes()).length, new Response("a").headers.get("content-type"), new Response().body);
  console.log(Response.error().type, Response.error().status, Response.redirect("data:,", 301).headers.get("location"));
})();

// == outcome (exit 0)
// [[["a","2"],["b","1, 3"],["set-cookie","x"],["set-cookie","y"]],["a","b","set-cookie","set-cookie"],["x","y"],null,true]
// k v
// TypeError Failed to execute 'set' on 'Headers': Invalid name
// TypeError Failed to execute 'set' on 'Headers': Invalid value
// TypeError Failed to construct 'Headers': Invalid value
// RangeError Failed to construct 'Response': The status provided (99) is outside the range [200, 599].
// TypeError Failed to construct 'Response': Response with null body status cannot have body
// TypeError Failed to construct 'Request': 'trace' HTTP method is unsupported.
// TypeError Failed to construct 'Request': 'a b' is not a valid HTTP method.
// TypeError Failed to execute 'set' on 'Headers': Headers are immutable
// POST cors same-origin false [["content-type","application/x-www-form-urlencoded;charset=UTF-8"],["x","1"]]
// patch a=b+c false
// true
// TypeError Failed to execute 'fetch' on 'Window': Cannot construct a Request with a Request object that has already been used.
// 201 Made default  application/json
// 7 text/plain;charset=UTF-8 null
// error 0 data:,
