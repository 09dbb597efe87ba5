// From level 6 a 0 ms timer is delayed, so a task posted after it wins. A postTask resets the level.
const race = (label, then) => {
  const order = [];
  const note = (name) => order.push(name) === 2 && (console.log(label, order.join(' ')), then?.());
  setTimeout(() => note('timer'));
  scheduler.postTask(() => note('task'));
};
const nest = (depth, then) => (depth ? setTimeout(() => nest(depth - 1, then)) : then());
nest(5, () => race('level 5:', () => scheduler.postTask(() =>
  nest(6, () => race('level 6:', () => nest(8, () => scheduler.postTask(() => race('reset:'))))))));

// == outcome (exit 0)
// level 5: timer task
// level 6: task timer
// reset: timer task
