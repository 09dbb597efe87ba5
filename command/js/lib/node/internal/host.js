// The Node host: the hooks that Rust calls. Whatever a script does not use stays unloaded.

require('../../shared/engine-globals');
require('./globals');

exports.main = () => require('./modules/main').run();

/** @type {(thrown: unknown, isRejection: boolean) => void} */
exports.uncaught = (thrown, isRejection) => require('./process/uncaught').handle(thrown, isRejection);

/** @type {(promise: Promise<unknown>, reason: unknown, handledLate: (report: () => void) => void) => void} */
exports.unhandledRejection = (promise, reason, handledLate) =>
  require('./process/rejections').report(promise, reason, handledLate);

/** @type {(promise: Promise<unknown>) => void} */
exports.lateHandler = (promise) => require('./process/rejections').noteHandler(promise);
