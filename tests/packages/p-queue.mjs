// p-queue: priorities, events, pausing, timeouts, abort signals and a cap for each interval.
import PQueue from 'p-queue';
import { setImmediate as nextTurn } from 'node:timers/promises';

const queue = new PQueue({ concurrency: 2, autoStart: false });
for (const event of ['add', 'active', 'completed', 'next', 'empty', 'idle']) {
  queue.on(event, () => console.log(event, 'size', queue.size, 'pending', queue.pending));
}
queue.on('error', (error) => console.log('error', error.name));

const task = (name, turns) => async () => {
  console.log('start', name);
  for (let turn = 0; turn < turns; turn++) await nextTurn();
  return name;
};
const results = [0, 5, 1, 5, 9].map((priority, index) => queue.add(task(`t${index}`, index % 3), { priority }));
queue.onSizeLessThan(2).then(() => console.log('fewer than two wait'));
queue.start();
await queue.onIdle();
console.log(await Promise.all(results));

const never = () => new Promise(() => {});
await queue.add(never, { timeout: 5 }).catch((error) => console.log('timed out:', error.name));

const controller = new AbortController();
setImmediate(() => controller.abort());
await queue.add(never, { signal: controller.signal }).catch((error) => console.log('aborted:', error.name));

const capped = new PQueue({ intervalCap: 1, interval: 5 });
console.log(await capped.addAll(['p', 'q', 'r'].map((name) => task(name, 0))));
