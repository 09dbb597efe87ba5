// A fake clock replaces the virtual one just as it replaces the real one.
const { mock } = require('node:test');

process.removeAllListeners('warning');
mock.timers.enable({ apis: ['setTimeout', 'Date'], now: 1000 });
setTimeout(() => console.log('fake', Date.now()), 5000);
mock.timers.tick(5000);
mock.timers.reset();
setTimeout(() => console.log('real', Date.now() > 1e12), 5);
