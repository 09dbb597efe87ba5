// `pipe` and `unpipe`.

const { nextTick } = require('../ticks');
const { fail } = require('./lifecycle');

/** One source feeding one target, until either is done or they are unpiped. */
class Pipe {
  #source;
  #target;
  #isDetached = false;
  #awaitsDrain = false;
  /** @type {[emitter: any, event: string, listener: Function][]} */
  #listeners = [];

  /**
   * @param {any} source
   * @param {any} target
   * @param {boolean} endsTarget
   */
  constructor(source, target, endsTarget) {
    this.#source = source;
    this.#target = target;
    const unpipe = () => source.unpipe(target);
    const endPipe = endsTarget ? () => target.end() : unpipe;
    if (source._readableState.endEmitted) nextTick(endPipe);
    else this.#listen(source, 'once', 'end', endPipe);
    this.#listen(target, 'on', 'unpipe', (/** @type {any} */ from, /** @type {any} */ info) => {
      // The same pair may be piped twice, and each `unpipe` removes only one of the pipes.
      if (from !== source || info?.hasUnpiped !== false) return;
      info.hasUnpiped = true;
      this.#detach();
    });
    this.#listen(source, 'on', 'data', (/** @type {unknown} */ chunk) => this.#forward(chunk));
    const onError = (/** @type {unknown} */ error) => {
      unpipe();
      target.removeListener('error', onError);
      if (target.listenerCount('error') > 0) return;
      if ((target._writableState ?? target._readableState)?.errorEmitted === false) fail(target, error);
      else target.emit('error', error);
    };
    this.#listen(target, 'prependListener', 'error', onError);
    this.#listen(target, 'once', 'close', unpipe);
    this.#listen(target, 'once', 'finish', unpipe);
  }

  /** @type {(emitter: any, method: string, event: string, listener: Function) => void} */
  #listen(emitter, method, event, listener) {
    this.#listeners.push([emitter, event, listener]);
    (emitter[method] ?? emitter.on).call(emitter, event, listener);
  }

  /** @param {unknown} chunk */
  #forward(chunk) {
    try {
      if (this.#target.write(chunk) === false) this.pauseUntilDrain();
    } catch (error) {
      this.#target.destroy(error);
    }
  }

  pauseUntilDrain() {
    if (this.#isDetached) return;
    const { pipes, fullPipes } = this.#source._readableState;
    if (pipes.includes(this.#target)) fullPipes.add(this.#target);
    this.#source.pause();
    if (!this.#awaitsDrain) this.#listen(this.#target, 'on', 'drain', () => this.#release());
    this.#awaitsDrain = true;
  }

  #release() {
    const { fullPipes } = this.#source._readableState;
    fullPipes.delete(this.#target);
    if (fullPipes.size === 0 && this.#source.listenerCount('data') > 0) this.#source.resume();
  }

  #detach() {
    for (const [emitter, event, listener] of this.#listeners) emitter.removeListener(event, listener);
    this.#isDetached = true;
    // This target's 'drain' is no longer listened for, so the other targets must not wait for it.
    if (this.#awaitsDrain && this.#target._writableState?.needDrain !== false) this.#release();
  }
}

/** @type {(stream: any) => boolean} */
const isStandardOutput = (stream) => stream._isStdio === true;

/** @type {(source: any, target: any, options?: any) => any} */
function pipe(source, target, options) {
  source._readableState.pipes.push(target);
  const connection = new Pipe(source, target, options?.end !== false && !isStandardOutput(target));
  target.emit('pipe', source);
  if (target.writableNeedDrain === true) connection.pauseUntilDrain();
  else if (!source._readableState.flowing) source.resume();
  return target;
}

/** @type {(source: any, target?: any) => void} Without a target, from all of them. */
function unpipe(source, target) {
  const { pipes } = source._readableState;
  if (target ? !pipes.includes(target) : pipes.length === 0) return;
  const dropped = target ? pipes.splice(pipes.indexOf(target), 1) : pipes.splice(0);
  if (pipes.length === 0) source.pause();
  for (const each of dropped) each.emit('unpipe', source, { hasUnpiped: false });
}

/**
 * The pipe of a bare `Stream`, which has events and no state.
 * @type {(source: any, target: any, options?: any) => any}
 */
function pipeEvents(source, target, options) {
  const endsTarget = options?.end !== false && !isStandardOutput(target);
  /** @type {(last?: () => void) => void} */
  const stop = (last) => {
    for (const [emitter, event, listener] of listeners) emitter.removeListener(event, listener);
    if (endsTarget) last?.();
  };
  /** @type {(emitter: any) => (error: unknown) => void} */
  const passOnError = (emitter) => (error) => {
    stop();
    if (emitter.listenerCount('error') === 0) emitter.emit('error', error);
  };
  /** @type {[any, string, (value?: any) => void][]} */
  const listeners = [
    [source, 'data', (chunk) => target.writable && target.write(chunk) === false && source.pause?.()],
    [target, 'drain', () => source.readable && source.resume?.()],
    [source, 'end', () => stop(() => target.end())],
    [source, 'close', () => stop(() => target.destroy?.())],
    [target, 'close', () => stop()],
    [source, 'error', passOnError(source)],
    [target, 'error', passOnError(target)],
  ];
  for (const [emitter, event, listener] of listeners) {
    emitter[event === 'error' ? 'prependListener' : 'on'](event, listener);
  }
  target.emit('pipe', source);
  return target;
}

module.exports = { isStandardOutput, pipe, pipeEvents, unpipe };
