// Work that V8 or Node does on threads of its own, outside the pool.
const vm = require('node:vm');

(async () => {
  const timeout = setTimeout(() => process.exit(1), 30_000);
  await WebAssembly.instantiate(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0));
  console.log('compiled');
  try {
    vm.runInNewContext('for (;;);', {}, { timeout: 20 });
  } catch (error) {
    console.log(error.code);
  }
  let garbage = [];
  for (let count = 0; count < 1e6; count++) garbage = count % 1e5 ? garbage.concat.call([], [count]) : [];
  const signal = AbortSignal.timeout(10);
  await new Promise((resolve) => signal.addEventListener('abort', resolve));
  console.log(signal.reason.name);
  clearTimeout(timeout);
})();
