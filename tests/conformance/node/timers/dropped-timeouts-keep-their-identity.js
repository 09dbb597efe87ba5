// A timeout that the script does not keep is still its own object in its callback, with all that was done to it.
const seen = [];
function report(name) {
  return function () {
    console.log(name, this._idleTimeout, this._destroyed, this.hasRef(), this.note, Object.isExtensible(this));
    console.log('  is new:', !seen.includes(this), 'note:', notes.get(this));
    seen.push(this);
  };
}
const notes = new WeakMap();

setTimeout(report('plain'), 1);
setTimeout(report('with a property'), 1).note = 'kept';
notes.set(setTimeout(report('as a weak key'), 1), 'weak');
Object.preventExtensions(setTimeout(report('not extensible'), 1));
setTimeout(report('never'), 1)._onTimeout = report('replaced');
setTimeout(report('never'), 1)._onTimeout = null;
setTimeout(report('unreferenced'), 1).unref();
const id = +setTimeout(report('never'), 1);
setTimeout(report('fractional'), 1.5);
setTimeout(function () {
  clearTimeout(this);
  console.log('cleared itself', this._destroyed);
}, 1);
let runs = 0;
setTimeout(function () {
  if (++runs < 3) return void this.refresh();
  console.log('refreshed itself', runs, 'all ended:', seen.every((timer) => timer._destroyed));
}, 1);
setTimeout(function () {
  seen.push(this);
  throw new Error('thrown');
}, 1);
setTimeout(report('last'), 1);
clearTimeout(id);

process.on('uncaughtException', (error) => console.log(error.message, seen.at(-1)._destroyed));

// == outcome (exit 0)
// plain 1 false true undefined true
//   is new: true note: undefined
// with a property 1 false true kept true
//   is new: true note: undefined
// as a weak key 1 false true undefined true
//   is new: true note: weak
// not extensible 1 false true undefined false
//   is new: true note: undefined
// replaced 1 false true undefined true
//   is new: true note: undefined
// unreferenced 1 false false undefined true
//   is new: true note: undefined
// fractional 1.5 false true undefined true
//   is new: true note: undefined
// cleared itself true
// thrown true
// last 1 false true undefined true
//   is new: true note: undefined
// refreshed itself 3 all ended: true
