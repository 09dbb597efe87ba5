// Flaky: it gives a write 100 ms, and does not wait for its answer.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');
const Redis = require('ioredis');

test('saves in the background', async (t) => {
  const redis = new Redis(Number(process.env.PORT), '127.0.0.1');
  t.after(() => redis.disconnect());
  let isSaved = false;
  await redis.ping();
  redis.set('order', 'paid').then(() => (isSaved = true));
  await sleep(100);
  assert.ok(isSaved);
});
