console.log('start');
setTimeout(() => console.log('timeout 1'), 0);
setTimeout(() => console.log('timeout 2'), 2);
setImmediate(() => {
  console.log('immediate');
  setTimeout(() => console.log('timeout 3'), 1);
  setImmediate(() => console.log('nested'));
});
process.nextTick(() => console.log('tick'));
Promise.resolve().then(() => console.log('promise'));
