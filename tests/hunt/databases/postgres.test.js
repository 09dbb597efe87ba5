// Sound tests, each of which compares the script's clocks with those of PostgreSQL.
const assert = require('node:assert/strict');
const { after, test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');
const { Pool } = require('pg');
const compute = require('./compute.js');

const pool = new Pool({ host: process.env.HOST, port: Number(process.env.PORT), user: 'postgres' });
after(() => pool.end());

/** @returns {Promise<number>} */
const serverDate = async () => (await pool.query('SELECT clock_timestamp() AS date')).rows[0].date.getTime();

test('the date agrees from the first query on', async () => {
  const dates = [Date.now(), await serverDate(), Date.now()];
  assert.deepEqual(dates, dates.toSorted());
});

test('a timer does not end early', async () => {
  const start = await serverDate();
  await sleep(60);
  const passed = (await serverDate()) - start;
  assert.ok(passed >= 59, `PostgreSQL saw ${passed} ms`);
});

// The kernel does not tell when an answer has come on a Unix socket.
const skip = process.env.HOST?.startsWith('/');

test('a slow query does not seem faster for the computing beside it', { skip }, async () => {
  for (const work of [10, 60]) {
    const client = await pool.connect();
    const start = performance.now();
    const query = client.query('SELECT pg_sleep(0.04)');
    compute(work);
    await query.finally(() => client.release());
    const passed = performance.now() - start;
    assert.ok(passed >= 39, `the script saw ${passed} ms`);
  }
});
