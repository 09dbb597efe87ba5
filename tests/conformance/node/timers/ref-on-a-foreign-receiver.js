// ref and unref called on something that is not a timer leave the timer alone, and do not throw.
for (const timer of [setTimeout(() => {}, 1), setImmediate(() => {})]) {
  const other = {};
  console.log(timer.unref.call(other) === other, timer.ref.call(other) === other, timer.hasRef());
}

// == outcome (exit 0)
// true true true
// true true true
