// async: control flow and queues over callbacks, ticks, immediates and promises.
const async = require('async');
const mapLimit = require('async/mapLimit');

const after = (turns, callback, ...values) =>
  turns === 0 ? async.nextTick(callback, ...values) : setImmediate(after, turns - 1, callback, ...values);
const step = (name, turns) => (...args) => {
  console.log('start', name);
  after(turns, args.at(-1), null, name);
};

function drainQueue(done) {
  const queue = async.priorityQueue((job, callback) => step(job, job.length)(callback), 2);
  queue.saturated(() => console.log('saturated'));
  queue.empty(() => console.log('empty'));
  queue.drain(() => done(null, 'drained'));
  ['ccc', 'a', 'bb', 'dddd'].forEach((job, index) => queue.push(job, -index, () => console.log('done', job)));
}

function loadCargo(done) {
  const loads = [];
  const cargo = async.cargo((items, callback) => after(loads.push(items.join('')), callback), 3);
  cargo.drain(() => done(null, loads));
  cargo.push([...'abcdefg']);
}

let attempts = 0;
async.series({
  parallel: (done) => async.parallelLimit([step('p1', 3), step('p2', 1), step('p3', 0)], 2, done),
  waterfall: (done) => async.waterfall([step('w1', 1), async (last) => `${last}!`], done),
  auto: (done) => async.auto({ a: step('a', 2), b: step('b', 1), c: ['a', 'b', step('c', 0)] }, done),
  map: (done) => mapLimit([3, 1, 2], 2, (n, callback) => after(n, callback, null, n * n), done),
  race: (done) => async.race([step('slow', 2), step('quick', 1)], done),
  retry: (done) =>
    async.retry({ times: 5, interval: 1 }, (callback) => callback(++attempts < 3 || null, attempts), done),
  timeout: (done) => async.timeout(() => {}, 2)((error) => done(null, error.code)),
  queue: drainQueue,
  cargo: loadCargo,
}).then((results) => console.log(results));
