// node:stream.

const { defineLazy } = require('../shared/lazy');
const { declareMissing } = require('../shared/unsupported');
const { addAbortSignal } = require('./internal/streams/abort');
const { Stream, getDefaultHighWaterMark, setDefaultHighWaterMark } = require('./internal/streams/base');
const { Duplex, PassThrough, Transform } = require('./internal/streams/duplex');
const { finished } = require('./internal/streams/finished');
const { destroyUnfinished } = require('./internal/streams/iterate');
const { isDestroyed, isDisturbed, isErrored, isReadable, isWritable } = require('./internal/streams/predicates');
const { pipeline } = require('./internal/streams/pipeline');
const { Readable } = require('./internal/streams/readable');
const { Writable } = require('./internal/streams/writable');

Object.assign(Stream, {
  Duplex, PassThrough, Readable, Stream, Transform, Writable, addAbortSignal, destroy: destroyUnfinished, finished,
  getDefaultHighWaterMark, isDestroyed, isDisturbed, isErrored, isReadable, isWritable, pipeline,
  setDefaultHighWaterMark,
});
defineLazy(Stream, { promises: () => require('./stream/promises') });
declareMissing(Stream, 'stream', 'compose duplexPair');

for (const action of [finished, pipeline]) {
  Object.defineProperty(action, Symbol.for('nodejs.util.promisify.custom'), {
    get: () => Stream.promises[action.name],
  });
}

module.exports = Stream;
