// The test fails before it closes its connection, so on plain Node its process never ends.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const Redis = require('ioredis');

test('expects the wrong answer', async () => {
  const redis = new Redis(Number(process.env.PORT), '127.0.0.1');
  assert.equal(await redis.ping(), 'PING');
  redis.disconnect();
});
