console.log('start');
for (const delay of [0, 1, 2, 3, 5]) setTimeout(() => console.log('timeout', delay), delay);
setImmediate(() => {
  console.log('immediate');
  setTimeout(() => console.log('inner timeout'), 1);
  setImmediate(() => setTimeout(() => console.log('nested'), 2));
});
process.nextTick(() => console.log('tick'));
Promise.resolve().then(() => console.log('promise'));
console.log('end');
