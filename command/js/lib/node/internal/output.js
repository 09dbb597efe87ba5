// How the console reaches standard output and error.

const realm = require('native:realm');

/**
 * process.stdout and process.stderr, once a script has touched them and so may have patched them.
 * @type {{ 1?: any, 2?: any }}
 */
const streams = {};

/** EPIPE has this number on every Unix. */
const BROKEN_PIPE = -32;

const ignore = () => {};

/** @type {(fd: 1 | 2) => any} process.stdout or process.stderr, made on first use. */
const standardStream = (fd) => (streams[fd] ??= require('./process/stdio').makeStream(fd));

/**
 * As in Node, the first failed write is ignored and a later one is an 'error' event of the stream.
 * That is what ends `phaseloop run app.js | head`.
 * @param {1 | 2} fd
 * @param {string} text
 */
function print(fd, text) {
  if (streams[fd] === undefined && realm.write(fd, text) !== BROKEN_PIPE) return;
  const stream = standardStream(fd);
  stream.write(text, (/** @type {unknown} */ error) => {
    const isFirstFailure = error && !stream._writableState.errorEmitted;
    if (isFirstFailure && stream.listenerCount('error') === 0) stream.once('error', ignore);
  });
}

module.exports = { print, standardStream, streams };
