// node:tty.

const realm = require('native:realm');
const { defineLazy } = require('../shared/lazy');

/** @param {any} fd A simulated run has no terminal. */
exports.isatty = (fd) =>
  !realm.isSimulated && Number.isInteger(fd) && fd >= 0 && fd <= 2 && require('native:process').isTerminal(fd);

defineLazy(exports, {
  ReadStream: () => require('./internal/process/terminal').ReadStream,
  WriteStream: () => require('./internal/process/terminal').WriteStream,
});
