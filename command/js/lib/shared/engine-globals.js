// What every host changes in the engine's own globals.

const realm = require('native:realm');

realm.setStackFormatter(Error);
if (realm.isSimulated) require('./simulated');

const nativeAny = Promise.any;
Object.assign(Promise, {
  /** @param {unknown} iterable */
  any(iterable) {
    return require('./promise-any').callWithMessage(nativeAny, this, iterable);
  },
});
