const dc = require('node:diagnostics_channel');

const tracing = dc.tracingChannel('job');
const handlers = Object.fromEntries(['start', 'end', 'asyncStart', 'asyncEnd', 'error']
  .map((event) => [event, (context, name) => console.log(name, JSON.stringify(context))]));
async function count(turns) {
  for (let turn = 0; turn < turns; turn++) console.log('turn', await turn);
}

(async () => {
  console.log(tracing.hasSubscribers, tracing.traceSync((value) => value, {}, null, 'quiet'));
  tracing.subscribe(handlers);
  console.log(tracing.traceSync(() => 1));
  try {
    tracing.traceSync(() => { throw 'thrown'; }, { id: 2 });
  } catch (error) {
    console.log(error);
  }
  count(12);
  console.log(await tracing.tracePromise(async () => 3));
  await tracing.tracePromise(() => Promise.reject('rejected')).catch(console.log);
  await new Promise(setImmediate);
  for (const results of [[null, 4], ['failed']]) {
    await new Promise((resolve) => tracing.traceCallback(setImmediate, 0, {}, null, resolve, ...results));
  }
  console.log(tracing.unsubscribe(handlers), tracing.unsubscribe(handlers), tracing.hasSubscribers);
})();

// == outcome (exit 0)
// false quiet
// tracing:job:start {}
// tracing:job:end {"result":1}
// 1
// tracing:job:start {"id":2}
// tracing:job:error {"id":2,"error":"thrown"}
// tracing:job:end {"id":2,"error":"thrown"}
// thrown
// tracing:job:start {}
// tracing:job:end {}
// turn 0
// tracing:job:asyncStart {"result":3}
// tracing:job:asyncEnd {"result":3}
// turn 1
// 3
// tracing:job:start {}
// tracing:job:end {}
// turn 2
// tracing:job:error {"error":"rejected"}
// tracing:job:asyncStart {"error":"rejected"}
// tracing:job:asyncEnd {"error":"rejected"}
// turn 3
// turn 4
// turn 5
// rejected
// turn 6
// turn 7
// turn 8
// turn 9
// turn 10
// turn 11
// tracing:job:start {}
// tracing:job:end {}
// tracing:job:asyncStart {"result":4}
// tracing:job:asyncEnd {"result":4}
// tracing:job:start {}
// tracing:job:end {}
// tracing:job:error {"error":"failed"}
// tracing:job:asyncStart {"error":"failed"}
// tracing:job:asyncEnd {"error":"failed"}
// true false false
