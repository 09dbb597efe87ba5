// process.stdin. Nothing is opened until the script reads, so merely touching it is harmless.

const realm = require('native:realm');
const { Readable } = require('../streams/readable');
const { nextTick } = require('../ticks');

const system = () => require('native:system');

/** @param {boolean} isTTY */
function makeReader(isTTY) {
  // Node reads a file with a file stream that never closes, and anything else with a socket.
  const isHandle = !realm.isSimulated && (isTTY || system().inputIsPipe());
  let [isOpen, isReading, isReferenced] = [false, false, true];

  /** @param {boolean} wanted */
  function setReading(wanted) {
    if (isOpen && wanted !== isReading) system().setInputReading(wanted);
    isReading = wanted;
  }

  /** @param {ArrayBuffer | number} incoming */
  function receive(incoming) {
    if (typeof incoming === 'object') {
      if (!stream.push(require('../../buffer').Buffer.from(incoming))) setReading(false);
    } else if (incoming !== 0) {
      stream.destroy(require('../../../shared/errors').systemError(incoming, 'read'));
    } else {
      stream.push(null);
      if (isHandle) stream.read(0);
    }
  }

  /** @param {boolean} referenced */
  function setRef(referenced) {
    isReferenced = referenced;
    if (isOpen) system().setInputRef(referenced);
    return stream;
  }

  /** @type {any} */
  const stream = new Readable({
    highWaterMark: isTTY ? 0 : undefined,
    autoDestroy: isHandle,
    emitClose: !isHandle,
    read() {
      if (isOpen) return setReading(true);
      require('native:simulation').refuse('reading process.stdin');
      const status = system().readInput(receive);
      if (status !== 0) return receive(status);
      isOpen = isReading = true;
      setRef(isReferenced);
    },
    /** @type {(error: unknown, done: (error: unknown) => void) => void} */
    destroy(error, done) {
      if (isOpen || isHandle) system().closeInput(() => isHandle && stream.emit('close', Boolean(error)));
      isOpen = false;
      done(error);
    },
  });

  // Paused input must not keep the process alive.
  stream.on('pause', () => nextTick(function stopReading() {
    if (!isReading || stream.readableFlowing) return;
    setReading(false);
    stream._readableState.reading = false;
  }));
  return Object.assign(stream, { fd: 0, ref: () => setRef(true), unref: () => setRef(false) });
}

exports.makeStdin = () => {
  // A worker's input is empty.
  if (require('../messaging/thread-data').parentPort) return Readable.from([], { objectMode: false });
  const isTTY = !realm.isSimulated && require('native:process').isTerminal(0);
  const stream = makeReader(isTTY);
  return isTTY ? Object.setPrototypeOf(stream, require('./terminal').ReadStream.prototype) : stream;
};
