setImmediate(() => console.log('never'));
function again() {
  process.nextTick(again);
}
again();
