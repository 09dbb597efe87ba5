// process.stdout and process.stderr. A write is complete when it returns, so an exit loses nothing.

const realm = require('native:realm');
const { Writable } = require('../streams/writable');
const { systemError } = require('../../../shared/errors');

/** @param {1 | 2} fd */
exports.makeStream = (fd) => {
  /** @type {any} */
  const stream = new Writable({
    decodeStrings: false,
    /** @type {(chunk: string | Uint8Array, encoding: string, done: (error?: Error) => void) => void} */
    write(chunk, encoding, done) {
      const isReady = typeof chunk !== 'string' || encoding === 'utf8';
      const errno = realm.write(fd, isReady ? chunk : require('../../buffer').Buffer.from(chunk, encoding));
      done(errno === 0 ? undefined : systemError(errno, 'write'));
    },
    // The descriptor stays open, so the stream works again after an error, `end` or `destroy`.
    /** @type {(error: unknown, done: (error: unknown) => void) => void} */
    destroy(error, done) {
      done(error);
      stream._undestroy();
    },
  });
  Object.assign(stream, { fd, _isStdio: true });
  if (realm.isTerminal(fd)) require('./terminal').makeTerminal(stream);
  return stream;
};
