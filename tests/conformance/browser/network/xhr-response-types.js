// What each responseType gives, and what each state refuses.
const attempt = (action) => { try { action(); } catch (error) { console.log(error.name, error.message); } };
const load = (url, responseType) => new Promise((done) => {
  const xhr = Object.assign(new XMLHttpRequest(), { responseType, onload: () => done(xhr) });
  xhr.open("GET", url);
  xhr.send();
  attempt(() => responseType === "blob" && xhr.send());
});
(async () => {
  const fresh = new XMLHttpRequest();
  console.log(fresh.readyState, fresh.DONE, XMLHttpRequest.LOADING, fresh.response, fresh.getResponseHeader("a"));
  attempt(() => fresh.send());
  attempt(() => fresh.setRequestHeader("a", "b"));
  attempt(() => fresh.open("GET", "http://["));
  attempt(() => fresh.open("a b", "a"));
  const json = await load('data:application/json,{"a":1}', "json");
  console.log(json.response.a, json.responseURL, json.statusText);
  console.log(JSON.stringify(json.getAllResponseHeaders()), json.getResponseHeader("Content-Type"));
  attempt(() => json.responseText);
  attempt(() => (json.responseType = "text"));
  console.log((await load("data:,{", "json")).response, (await load("data:,abc", "arraybuffer")).response.byteLength);
  console.log((await load("data:text/x,abc", "blob")).response.type);
  console.log((await load("data:text/plain;charset=latin1,%E9", "")).response, (await load("data:text/plain,%C3%A9", "text")).response);
})();

// == outcome (exit 0)
// 0 4 3  null
// InvalidStateError Failed to execute 'send' on 'XMLHttpRequest': The object's state must be OPENED.
// InvalidStateError Failed to execute 'setRequestHeader' on 'XMLHttpRequest': The object's state must be OPENED.
// SyntaxError Failed to execute 'open' on 'XMLHttpRequest': Invalid URL
// SyntaxError Failed to execute 'open' on 'XMLHttpRequest': 'a b' is not a valid HTTP method.
// 1 data:application/json,{"a":1} OK
// "content-type: application/json\r\n" application/json
// InvalidStateError Failed to read the 'responseText' property from 'XMLHttpRequest': The value is only accessible if the object's 'responseType' is '' or 'text' (was 'json').
// InvalidStateError Failed to set the 'responseType' property on 'XMLHttpRequest': The response type cannot be set if the object's state is LOADING or DONE.
// null 3
// InvalidStateError Failed to execute 'send' on 'XMLHttpRequest': The object's state must be OPENED.
// text/x
// é é
