// A reason that is not an error is named without calling its toString, and a late handler's warning has an id.
process.on('uncaughtException', (error) => console.log(error.message.match(/".*"/)[0]));
process.on('warning', (warning) => console.log(warning.name, warning.id));
const reasons = [{}, [1], /a/, new Map(), Object.create(null), { toString: () => 'called' }];
const [first] = reasons.map((reason) => Promise.reject(reason));
setImmediate(() => first.catch(() => {}));

// == outcome (exit 0)
// "#<Object>"
// "[object Array]"
// "[object RegExp]"
// "#<Map>"
// "[object Object]"
// "[object Object]"
// PromiseRejectionHandledWarning 1
