// The state of a Readable: when it asks its source for more, and when it tells its consumers.

const { nextTick } = require('../ticks');
const { StreamState } = require('./base');
const { ChunkQueue } = require('./chunk-queue');
const { fail } = require('./lifecycle');

const MAX_HIGH_WATER_MARK = 2 ** 30;

class ReadableState extends StreamState {
  #stream;
  chunks = new ChunkQueue();
  /** @type {any[]} */
  pipes = [];
  /** The pipes that have to drain before the flow goes on. */
  fullPipes = new Set();
  /** Null until a consumer has chosen. @type {boolean | null} */
  flowing = null;
  /** Whether the script asked for a pause, rather than a 'readable' listener holding the flow. */
  paused = false;
  /** Whether `_read` was called and has not pushed yet. */
  reading = false;
  readingMore = false;
  needReadable = false;
  emittedReadable = false;
  readableListening = false;
  /** The stream ended while it had no consumer, so the next 'readable' listener must be told. */
  isEndUnannounced = false;
  resumeScheduled = false;
  dataEmitted = false;
  endEmitted = false;
  /** @type {any} */
  decoder = null;
  /** @type {string | null} */
  encoding = null;
  /** @type {boolean | undefined} */
  readable = undefined;

  /**
   * @param {any} options
   * @param {any} stream
   * @param {boolean} [isDuplex]
   */
  constructor(options, stream, isDuplex) {
    super(options, isDuplex ? 'readable' : undefined);
    this.#stream = stream;
    if (options.encoding) this.decodeAs(options.encoding);
  }

  get buffer() {
    return this.chunks.toArray();
  }

  get pipesCount() {
    return this.pipes.length;
  }

  get hasRoom() {
    return !this.ended && (this.length < this.highWaterMark || this.length === 0);
  }

  /** @param {string} encoding */
  decodeAs(encoding) {
    const { StringDecoder } = require('../../string_decoder');
    this.decoder = new StringDecoder(encoding);
    this.encoding = this.decoder.encoding;
    const text = this.buffer.map((chunk) => this.decoder.write(chunk)).join('');
    this.chunks = new ChunkQueue();
    if (text !== '') this.chunks.append(text);
    this.length = text.length;
  }

  /** @type {(chunk: any, atFront: boolean) => void} */
  add(chunk, atFront) {
    if (this.flowing && !this.sync && this.length === 0 && this.#stream.listenerCount('data') > 0) {
      this.#emitData(chunk);
    } else {
      this.length += this.objectMode ? 1 : chunk.length;
      if (atFront) this.chunks.prepend(chunk);
      else this.chunks.append(chunk);
      if (this.needReadable) this.emitReadableSoon();
    }
    this.fillSoon();
  }

  /** @param {unknown} chunk */
  #emitData(chunk) {
    if (this.fullPipes.size > 0) this.fullPipes.clear();
    this.dataEmitted = true;
    this.#stream.emit('data', chunk);
  }

  /** Handles `push(null)`. */
  addEnd() {
    this.reading = false;
    if (this.ended) return;
    const rest = this.decoder?.end();
    if (rest) {
      this.chunks.append(rest);
      this.length += this.objectMode ? 1 : rest.length;
    }
    this.ended = true;
    if (this.sync) {
      this.isEndUnannounced = !this.flowing && !this.needReadable && this.#stream.listenerCount('readable') === 0;
      if (!this.isEndUnannounced) this.emitReadableSoon();
      return;
    }
    this.needReadable = false;
    this.emittedReadable = true;
    this.#emitReadable();
  }

  emitReadableSoon() {
    this.needReadable = false;
    if (this.emittedReadable) return;
    this.emittedReadable = true;
    const emitReadable = () => this.#emitReadable();
    nextTick(emitReadable);
  }

  #emitReadable() {
    if (!this.destroyed && !this.errored && (this.length > 0 || this.ended)) {
      this.#stream.emit('readable');
      this.emittedReadable = false;
    }
    if (!this.flowing && !this.ended && this.length <= this.highWaterMark) this.needReadable = true;
    this.flow();
  }

  flow() {
    while (this.flowing && this.#stream.read() !== null);
  }

  flowSoon() {
    if (this.resumeScheduled) return;
    this.resumeScheduled = true;
    const startFlow = () => {
      if (!this.reading) this.#stream.read(0);
      this.resumeScheduled = false;
      this.#stream.emit('resume');
      this.flow();
      if (this.flowing && !this.reading) this.#stream.read(0);
    };
    nextTick(startFlow);
  }

  /** Reads ahead, up to the high-water mark. */
  fillSoon() {
    if (this.readingMore || this.reading || !this.constructed) return;
    this.readingMore = true;
    const isLow = () => this.length < this.highWaterMark || (this.flowing && this.length === 0);
    const readAhead = () => {
      while (!this.ended && !this.reading && isLow()) {
        const before = this.length;
        this.#stream.read(0);
        if (this.length === before) break;
      }
      this.readingMore = false;
    };
    nextTick(readAhead);
  }

  /** @param {number} wanted NaN means all that is buffered. */
  #available(wanted) {
    if (wanted <= 0 || (this.length === 0 && this.ended)) return 0;
    if (this.objectMode) return 1;
    if (Number.isNaN(wanted)) return this.flowing && this.length > 0 ? this.chunks.first.length : this.length;
    if (wanted <= this.length) return wanted;
    return this.ended ? this.length : 0;
  }

  /** @param {number} wanted NaN means all that is buffered. */
  read(wanted) {
    if (wanted > this.highWaterMark) {
      if (wanted > MAX_HIGH_WATER_MARK) throw require('../../../shared/errors').outOfRange('size', '<= 1GiB', wanted);
      this.highWaterMark = 2 ** (32 - Math.clz32(wanted - 1));
    }
    if (wanted !== 0) {
      this.emittedReadable = false;
    } else if (this.needReadable && (this.ended || this.length >= (this.highWaterMark || 1))) {
      if (this.ended && this.length === 0) this.#endSoon();
      else this.emitReadableSoon();
      return null;
    }
    let size = this.#available(wanted);
    if (size === 0 && this.ended) {
      if (this.length === 0) this.#endSoon();
      return null;
    }
    const runsLow = this.needReadable || this.length === 0 || this.length - size < this.highWaterMark;
    if (runsLow && this.#callRead()) size = this.#available(wanted);
    return this.#takeChunk(size, wanted);
  }

  /** Calls `_read`, and returns whether it pushed synchronously. */
  #callRead() {
    if (this.ended || this.reading || this.destroyed || this.errored || !this.constructed) return false;
    this.reading = this.sync = true;
    if (this.length === 0) this.needReadable = true;
    try {
      this.#stream._read(this.highWaterMark);
    } catch (error) {
      fail(this.#stream, error);
    }
    this.sync = false;
    return !this.reading;
  }

  /** @type {(size: number, wanted: number) => any} */
  #takeChunk(size, wanted) {
    const isEmpty = size === 0 || this.length === 0;
    let chunk = null;
    if (isEmpty) {
      if (this.length <= this.highWaterMark) this.needReadable = true;
    } else {
      chunk = this.objectMode ? this.chunks.takeFirst() : this.chunks.take(size);
      this.length -= size;
      if (this.fullPipes.size > 0) this.fullPipes.clear();
    }
    if (this.length === 0) {
      if (!this.ended) this.needReadable = true;
      else if (wanted !== (isEmpty ? 0 : size)) this.#endSoon();
    }
    if (chunk !== null && !this.errorEmitted && !this.closeEmitted) this.#emitData(chunk);
    return chunk;
  }

  #endSoon() {
    if (this.endEmitted) return;
    const emitEnd = () => this.#end();
    nextTick(emitEnd);
  }

  #end() {
    // A socket that has reconnected since this was scheduled has not ended.
    if (!this.ended || this.errored || this.closeEmitted || this.endEmitted || this.length > 0) return;
    const stream = this.#stream;
    this.endEmitted = true;
    stream.emit('end');
    if (stream.writable && stream.allowHalfOpen === false) {
      nextTick(function endOtherHalf() {
        if (stream.writable && !stream.writableEnded && !stream.destroyed) stream.end();
      });
      return;
    }
    const wState = stream._writableState;
    const isOutputOver = !wState || (wState.autoDestroy && (wState.finished || wState.writable === false));
    if (this.autoDestroy && isOutputOver) stream.destroy();
  }
}

module.exports = { ReadableState };
