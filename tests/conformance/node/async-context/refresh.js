// A timer that starts again keeps its stores, unless it had ended.
const { AsyncLocalStorage } = require('node:async_hooks');
const store = new AsyncLocalStorage();
const say = (what) => console.log(what, store.getStore());

function fromItsCallback(next) {
  let runs = 0;
  store.run('own', () => setTimeout(function () {
    say(`callback ${typeof this._idleStart}`);
    if (++runs < 2) store.run('caller', () => this.refresh());
    else next();
  }, 1));
}

function byRepeating(next) {
  let runs = 0;
  store.run('own', () => setTimeout(function () {
    say('repeat');
    store.enterWith('entered');
    this._repeat = ++runs < 2 ? 1 : null;
    if (runs === 2) next();
  }, 1));
}

function whileWaitingAndAfterItsEnd() {
  let runs = 0;
  const timer = store.run('own', () => setTimeout(() => {
    say(runs === 0 ? 'waiting' : 'ended');
    if (++runs < 2) store.run('caller', () => queueMicrotask(() => timer.refresh()));
  }, 1));
  store.run('caller', () => timer.refresh());
}

fromItsCallback(() => byRepeating(whileWaitingAndAfterItsEnd));

// == outcome (exit 0)
// callback number own
// callback number own
// repeat own
// repeat own
// waiting own
// ended caller
