// How a stream begins and ends: `_construct`, errors, and `_destroy` followed by 'error' and 'close'.

const { nextTick } = require('../ticks');

const streamErrors = () => require('./errors');

/** The teardown that waits for `_construct` to call back. */
const PENDING_DESTROY = Symbol('postponed');

/** @type {(stream: any, field: string, value?: unknown) => void} */
function mark(stream, field, value = true) {
  if (stream._readableState) stream._readableState[field] = value;
  if (stream._writableState) stream._writableState[field] = value;
}

/** @type {(stream: any, field: string) => boolean} */
const eitherSide = (stream, field) => Boolean(stream._writableState?.[field] || stream._readableState?.[field]);

/**
 * Records an error, unless there is an earlier one.
 * @type {(stream: any, error: unknown) => void}
 */
function noteError(stream, error) {
  if (!error) return;
  if (stream._readableState) stream._readableState.errored ||= error;
  if (stream._writableState) stream._writableState.errored ||= error;
}

/** @type {(stream: any, error: unknown) => void} */
function emitError(stream, error) {
  if (eitherSide(stream, 'errorEmitted')) return;
  mark(stream, 'errorEmitted');
  stream.emit('error', error);
}

/** @type {(stream: any, error: unknown) => void} */
function emitClose(stream, error) {
  if (error) emitError(stream, error);
  mark(stream, 'closeEmitted');
  if (eitherSide(stream, 'emitClose')) stream.emit('close');
}

/** @type {(stream: any, reason: unknown, callback: unknown) => void} */
function tearDown(stream, reason, callback) {
  let wasCalled = false;
  /** @param {unknown} error */
  const done = (error) => {
    if (wasCalled) return;
    wasCalled = true;
    noteError(stream, error);
    mark(stream, 'closed');
    if (typeof callback === 'function') callback(error);
    nextTick(emitClose, stream, error);
  };
  try {
    stream._destroy(reason || null, done);
  } catch (error) {
    done(error);
  }
}

/** @type {(stream: any, reason?: unknown, callback?: unknown) => any} */
function destroy(stream, reason, callback) {
  if (eitherSide(stream, 'destroyed')) {
    if (typeof callback === 'function') callback();
    return stream;
  }
  noteError(stream, reason);
  mark(stream, 'destroyed');
  if ((stream._writableState ?? stream._readableState).constructed) {
    tearDown(stream, reason, callback);
  } else {
    stream[PENDING_DESTROY] = (/** @type {unknown} */ error) =>
      tearDown(stream, streamErrors().combine(error, reason), callback);
  }
  return stream;
}

/**
 * Destroys the stream, or without `autoDestroy` only reports the error.
 * @type {(stream: any, error: unknown, mustDefer?: boolean) => void}
 */
function fail(stream, error, mustDefer = false) {
  if (eitherSide(stream, 'destroyed')) return;
  if (eitherSide(stream, 'autoDestroy')) {
    stream.destroy(error);
  } else if (error) {
    noteError(stream, error);
    if (mustDefer) nextTick(emitError, stream, error);
    else emitError(stream, error);
  }
}

/**
 * Runs `_construct`, if there is one, from a tick, and holds reads and writes until it calls back.
 * @type {(stream: any, onReady: (stream: any) => void) => void}
 */
function construct(stream, onReady) {
  if (typeof stream._construct !== 'function') return;
  mark(stream, 'constructed', false);
  let wasCalled = false;
  /** @param {unknown} error */
  function finishConstruct(error) {
    if (wasCalled) return fail(stream, error ?? streamErrors().calledTwice());
    wasCalled = true;
    mark(stream, 'constructed');
    if (eitherSide(stream, 'destroyed')) stream[PENDING_DESTROY]?.(error);
    else if (error) fail(stream, error, true);
    else onReady(stream);
  }
  nextTick(function startConstruct() {
    try {
      stream._construct((/** @type {unknown} */ error) => nextTick(finishConstruct, error));
    } catch (error) {
      nextTick(finishConstruct, error);
    }
  });
}

/**
 * Makes a destroyed stream usable again, as a socket that reconnects is.
 * @param {any} stream
 */
function undestroy(stream) {
  const fresh = {
    constructed: true, closed: false, closeEmitted: false, destroyed: false, errored: null, errorEmitted: false,
  };
  const { _readableState: rState, _writableState: wState } = stream;
  if (rState) {
    const isDisabled = rState.readable === false;
    Object.assign(rState, fresh, { reading: false, ended: isDisabled, endEmitted: isDisabled });
  }
  if (wState) {
    const isDisabled = wState.writable === false;
    Object.assign(wState, fresh, {
      finalCalled: false, prefinished: false, ended: isDisabled, ending: isDisabled, finished: isDisabled,
    });
  }
}

/** What both Readable and Writable have. @type {Record<PropertyKey, any> & ThisType<any>} */
const sharedMethods = {
  /** @type {(error: unknown, done: (error: unknown) => void) => void} */
  _destroy(error, done) {
    done(error);
  },
  _undestroy() {
    undestroy(this);
  },
  /** @param {unknown} error */
  [Symbol.for('nodejs.rejection')](error) {
    this.destroy(error);
  },
};

/** @type {(stream: any, isComplete: boolean) => Promise<void>} */
function dispose(stream, isComplete) {
  const reason = stream.destroyed || isComplete ? null : streamErrors().aborted();
  if (!stream.destroyed) stream.destroy(reason);
  return new Promise((resolve, reject) => {
    /** @param {unknown} error */
    const settle = (error) => (error && error !== reason ? reject(error) : resolve());
    require('./finished').finished(stream, settle);
  });
}

/** @type {symbol} */
const ASYNC_DISPOSE = /** @type {any} */ (Symbol).asyncDispose ?? Symbol.for('nodejs.asyncDispose');

module.exports = { ASYNC_DISPOSE, construct, destroy, dispose, fail, noteError, undestroy, sharedMethods };
