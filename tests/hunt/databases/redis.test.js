// Sound tests, each of which compares the script's clocks with those of Redis.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');
const Redis = require('ioredis');
const compute = require('./compute.js');

const key = `key-${process.pid}`;

/** @param {import('node:test').TestContext} t */
function connect(t) {
  const redis = new Redis(Number(process.env.PORT), '127.0.0.1');
  t.after(() => redis.disconnect());
  return redis;
}

/** @param {Redis} redis */
async function dateOf(redis) {
  const [seconds, microseconds] = (await redis.time()).map(Number);
  return seconds * 1000 + Math.floor(microseconds / 1000);
}

test('the date agrees, also after computing', async (t) => {
  const redis = connect(t);
  for (const work of [0, 20]) {
    compute(work);
    const dates = [Date.now(), await dateOf(redis), Date.now()];
    assert.deepEqual(dates, dates.toSorted());
  }
});

test('a key ages by as long as a timer lasts', async (t) => {
  const redis = connect(t);
  await redis.set(key, 'value', 'PX', 600_000);
  compute(20);
  const start = Date.now();
  await sleep(60);
  const age = 600_000 - (await redis.pttl(key));
  const passed = (await dateOf(redis)) - start;
  assert.ok(Math.min(age, passed) >= 59, `Redis saw ${age} ms and ${passed} ms`);
});

test('a key expires during a wait with no connection', async (t) => {
  const first = connect(t);
  await first.set(key, 'value', 'PXAT', Date.now() + 50);
  await first.quit();
  await sleep(55);
  assert.equal(await connect(t).get(key), null);
});
