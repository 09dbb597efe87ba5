function contest(place) {
  Promise.resolve().then(() => console.log(place, 'promise'));
  process.nextTick(() => console.log(place, 'tick'));
}
contest('script:');
setImmediate(() => queueMicrotask(() => contest('microtask:')));
