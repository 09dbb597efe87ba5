// p-limit starts tasks in order, never more at once than its limit, and outlives a failing one.
import pLimit, { limitFunction } from 'p-limit';
import { setImmediate as nextTurn } from 'node:timers/promises';

const limit = pLimit(2);
async function work(name, turns) {
  console.log('start', name, 'active', limit.activeCount, 'pending', limit.pendingCount);
  for (let turn = 0; turn < turns; turn++) await nextTurn();
  process.nextTick(() => console.log('tick after', name));
  if (name === 'c') throw new Error('c failed');
  return name.toUpperCase();
}
const tasks = Object.entries({ a: 3, b: 1, c: 2, d: 0, e: 1 }).map(([name, turns]) => limit(work, name, turns));
console.log((await Promise.allSettled(tasks)).map((result) => result.value ?? result.reason.message));

const mapped = limit.map([4, 2, 3, 1, 0], (turns, index) => work(`item ${index}`, turns));
setImmediate(() => (limit.concurrency = 4));
console.log(await mapped);

const oneAtATime = limitFunction((name) => work(name, 1), { concurrency: 1 });
console.log(await Promise.all(['x', 'y', 'z'].map(oneAtATime)));

limit.concurrency = 1;
const kept = limit(work, 'kept', 1);
limit(work, 'dropped', 1);
limit.clearQueue();
console.log(await kept, limit.pendingCount);
