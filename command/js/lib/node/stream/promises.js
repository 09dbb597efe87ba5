// node:stream/promises.

const watching = require('../internal/streams/finished');
const { isStream } = require('../internal/streams/predicates');
const { isIterable, runPipeline } = require('../internal/streams/pipeline');
const { validateBoolean } = require('../../shared/validate');

/** @type {(stream: any, options?: any) => Promise<void>} */
function finished(stream, options) {
  if (options?.cleanup) validateBoolean(options.cleanup, 'cleanup');
  return new Promise((resolve, reject) => {
    const stopWatching = watching.finished(stream, options, (/** @type {unknown} */ error) => {
      if (options?.cleanup) stopWatching();
      if (error) reject(error);
      else resolve();
    });
  });
}

/** @param {any[]} stages The last may be options. */
function pipeline(...stages) {
  return new Promise((resolve, reject) => {
    const last = stages.at(-1);
    const hasOptions = typeof last === 'object' && last !== null && !isStream(last) && !isIterable(last);
    const options = hasOptions ? stages.pop() : undefined;
    /** @type {(error: unknown, value: unknown) => void} */
    const settle = (error, value) => (error ? reject(error) : resolve(value));
    runPipeline(stages, settle, options);
  });
}

module.exports = { finished, pipeline };
