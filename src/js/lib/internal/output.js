// How the console reaches standard output and error.

const realm = require('native:realm');

/**
 * process.stdout and process.stderr, once a script has touched them and so may have patched them.
 * @type {{ 1?: any, 2?: any }}
 */
const streams = {};

const ignore = () => {};

/**
 * Like Node's console, this ignores a failed write.
 * @param {1 | 2} fd
 * @param {string} text
 */
function print(fd, text) {
  const stream = streams[fd];
  if (stream === undefined) return void realm.write(fd, text);
  stream.write(text, (/** @type {unknown} */ error) => {
    if (error && stream.listenerCount('error') === 0) stream.once('error', ignore);
  });
}

module.exports = { print, streams };
