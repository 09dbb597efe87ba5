// With a signal, a promised timer settles some microtask turns later than without.
const { setImmediate: later, setTimeout: sleep } = require('node:timers/promises');
async function turnsAfter(name, promise) {
  let turns = 0;
  let settled = false;
  promise.catch(() => {}).then(() => (settled = true));
  await null;
  return () => {
    const count = () => (settled || turns === 20 ? console.log(name, turns) : (turns++, queueMicrotask(count)));
    count();
  };
}
(async () => {
  const controller = new AbortController();
  const count = await turnsAfter('aborted', sleep(1000, 0, { signal: controller.signal }));
  controller.abort();
  count();
  await later();
  for (const options of [{}, { signal: new AbortController().signal }]) {
    const order = [];
    process.nextTick(() => {});
    const promise = later(0, options).then(() => order.push('settled'));
    setImmediate(() => console.log(order.join()));
    await promise;
    await later();
  }
  for (const bad of [['1'], [1, 0, null], [1, 0, { ref: 1 }], [1, 0, { signal: {} }], [1, 0, { signal: AbortSignal.abort('why') }]]) {
    await sleep(...bad).catch((error) => console.log(error.name, error.code, error.message, String(error.cause)));
  }
})();

// == outcome (exit 0)
// aborted 7
// settled
// settled
// TypeError ERR_INVALID_ARG_TYPE The "delay" argument must be of type number. Received type string ('1') undefined
// TypeError ERR_INVALID_ARG_TYPE The "options" argument must be of type object. Received null undefined
// TypeError ERR_INVALID_ARG_TYPE The "options.ref" property must be of type boolean. Received type number (1) undefined
// TypeError ERR_INVALID_ARG_TYPE The "options.signal" property must be an instance of AbortSignal. Received an instance of Object undefined
// AbortError ABORT_ERR The operation was aborted why
