// What a worker throws or rejects with reaches the parent with its properties, as does a missing file.
const { Worker } = require('node:worker_threads');
const outcome = (...args) => new Promise((resolve) => {
  let thrown;
  new Worker(...args).on('error', (error) => (thrown = error)).on('exit', (code) => resolve([code, thrown]));
});
(async () => {
  for (const source of [
    'throw Object.assign(new TypeError("own"), { code: "E_OWN" })',
    'Promise.reject(Object.assign(new Error("late"), { name: "Custom" }))',
    'throw { message: "plain" }',
    'setTimeout(() => process.exit(9), 1); setInterval(() => {}, 1000)',
  ]) {
    const [code, thrown] = await outcome(source, { eval: true });
    console.log(code, thrown instanceof Error, thrown?.name, thrown?.code, thrown?.message);
  }
  const [code, thrown] = await outcome('./no-such-worker.js');
  console.log(code, thrown.code);
  new Worker('setInterval(() => {}, 1000)', { eval: true }).unref();
})();

// == outcome (exit 0)
// 1 true TypeError E_OWN own
// 1 true Custom undefined late
// 1 false undefined undefined plain
// 9 false undefined undefined undefined
// 1 MODULE_NOT_FOUND
