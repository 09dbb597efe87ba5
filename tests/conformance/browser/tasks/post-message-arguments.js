// postMessage throws at the call for what it cannot send, and drops a window message meant for another origin.
const { port1, port2 } = new MessageChannel();
function attempt(label, action) {
  try {
    action();
    console.log(label, "is fine");
  } catch (error) {
    console.log(label, error.name);
  }
}
attempt("nothing", () => port1.postMessage());
attempt("a function", () => port1.postMessage(() => {}));
attempt("itself", () => port1.postMessage(0, [port1]));
attempt("an unlisted port", () => port1.postMessage(port2));
attempt("a number for a list", () => port1.postMessage(0, 5));
attempt("null in the list", () => port1.postMessage(0, [null]));
attempt("a bad origin", () => postMessage(0, "nowhere"));
attempt("another origin", () => postMessage("lost", "https://example.com"));
attempt("options", () => postMessage("kept", { targetOrigin: "*", transfer: [port2] }));
attempt("a port sent already", () => postMessage(0, "*", [port2]));
attempt("the constructor", () => new MessagePort());
onmessage = (event) => console.log(event.data, [event.source === window, event.isTrusted, event.ports.length].join());

// == outcome (exit 0)
// nothing TypeError
// a function DataCloneError
// itself DataCloneError
// an unlisted port DataCloneError
// a number for a list TypeError
// null in the list TypeError
// a bad origin SyntaxError
// another origin is fine
// options is fine
// a port sent already DataCloneError
// the constructor TypeError
// kept true,true,1
