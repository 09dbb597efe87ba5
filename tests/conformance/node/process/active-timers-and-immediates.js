// getActiveResourcesInfo lists referenced timers until their callback ends, and immediates until theirs begins.
const show = (when) => console.log(when, process.getActiveResourcesInfo().filter((name) => /Timeout|Imm/.test(name)));
const idle = setInterval(() => {}, 100000);
show('interval');
process.unref(idle);
show('unreferenced');
setImmediate(() => {
  show('in immediate');
  const timeout = setTimeout(() => {
    show('in timeout');
    timeout.refresh();
    show('refreshed');
    clearTimeout(timeout);
    show('cleared');
  }, 1);
});
show('immediate');

// == outcome (exit 0)
// interval [ 'Timeout' ]
// unreferenced []
// immediate [ 'Immediate' ]
// in immediate []
// in timeout [ 'Timeout' ]
// refreshed [ 'Timeout' ]
// cleared []
