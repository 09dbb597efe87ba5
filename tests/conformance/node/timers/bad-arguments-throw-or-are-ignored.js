// Setting takes only a function; clearing takes anything.
for (const set of [setTimeout, setInterval, setImmediate, process.nextTick, queueMicrotask]) {
  for (const callback of [undefined, 'code()', {}]) {
    try {
      set(callback);
    } catch (error) {
      console.log(error.name, error.code, error.message);
    }
  }
}
for (const clear of [clearTimeout, clearInterval, clearImmediate]) {
  for (const value of [undefined, null, 12345, 'text', {}]) clear(value);
}
const timer = setTimeout(() => console.log('never'), 1);
clearTimeout(String(+timer));
{
  const disposed = setTimeout(() => console.log('never'), 1);
  disposed[Symbol.dispose]();
}

// == outcome (exit 0)
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received undefined
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received type string ('code()')
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received an instance of Object
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received undefined
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received type string ('code()')
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received an instance of Object
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received undefined
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received type string ('code()')
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received an instance of Object
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received undefined
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received type string ('code()')
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received an instance of Object
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received undefined
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received type string ('code()')
// TypeError ERR_INVALID_ARG_TYPE The "callback" argument must be of type function. Received an instance of Object
