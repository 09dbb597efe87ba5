// A DOMException takes a name, or an object with a name and a cause.
class Special extends DOMException {}
for (const options of ['AbortError', { name: 'AbortError', cause: 1 }, { name: 'Other' }, null, undefined]) {
  const error = new Special('text', options);
  console.log(error.name, error.code, 'cause' in error, error.cause, error instanceof Special);
}
console.log(AbortSignal.abort().reason.constructor === DOMException);

// == outcome (exit 0)
// AbortError 20 false undefined true
// AbortError 20 true 1 true
// Other 0 false undefined true
// null 0 false undefined true
// Error 0 false undefined true
// true
