const { AsyncLocalStorage, AsyncResource } = require('node:async_hooks');

const storage = new AsyncLocalStorage({ defaultValue: 'default', name: 'request' });
const other = new AsyncLocalStorage();
const log = (what) => console.log(what, storage.getStore(), other.getStore());

async function handle(id) {
  storage.enterWith(id);
  await new Promise(setImmediate);
  log('resumed');
  storage.enterWith(id + 10);
  await null;
  log('again');
}
setImmediate(() => { handle(1); log('caller'); });
setImmediate(() => { log('next callback'); handle(2); });

const [bound, snapshot, resource] = storage.run('kept', () => other.run('too', () =>
  [AsyncLocalStorage.bind(log), AsyncLocalStorage.snapshot(), new AsyncResource('job')]));
bound('bound');
snapshot(log, 'snapshot');
resource.runInAsyncScope(log, null, 'resource');
storage.run('emitter', () => new (require('node:events').EventEmitterAsyncResource)({ name: 'x' }))
  .on('event', log).emit('event', 'listener');
storage.run('outer', () => storage.exit(log, 'exit'));
try {
  storage.run('thrown', () => { throw new Error(); });
} catch {
  log('after a throw');
}
other.run('gone', () => { other.disable(); log('disabled'); });
console.log(storage.name, bound.length);
storage.enterWith('main');
process.nextTick(log, 'tick');
process.on('exit', () => log('exit'));

// == outcome (exit 0)
// bound kept too
// snapshot kept too
// resource kept too
// listener emitter undefined
// exit undefined undefined
// after a throw default undefined
// disabled default undefined
// request 1
// tick main undefined
// caller 1 undefined
// next callback default undefined
// resumed 1 undefined
// again 11 undefined
// resumed 2 undefined
// again 12 undefined
// exit default undefined
