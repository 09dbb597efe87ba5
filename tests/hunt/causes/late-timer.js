// The test assumes that its own sleep is less than 40 ms late.
const assert = require('node:assert');
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// The library: waits for the end of the current 200 ms window.
const opened = Date.now();
function nextWindow() {
  return new Promise((resolve) => setTimeout(resolve, 200 - (Date.now() - opened)));
}

// The test: assumes that its own sleep is less than 40 ms late.
(async () => {
  await sleep(120);
  const start = Date.now();
  await nextWindow();
  const waited = Date.now() - start;
  assert.ok(waited >= 40, `only waited ${waited} ms`);
})();
