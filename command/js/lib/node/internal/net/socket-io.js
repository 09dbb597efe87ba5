// The methods of a socket that move bytes between its stream and its TCP handle.

const tcp = require('native:tcp');
const { Buffer } = require('../../buffer');
const { Duplex } = require('../streams/duplex');
const { nextTick } = require('../ticks');
const { callError, codeOf, codedError, statusOf } = require('./errors');

/** @typedef {(error?: Error | null) => void} Done */

/** The `onread` option, and the bytes that have not yet been delivered to it. */
const ONREAD = Symbol('onread');
/** How much was unsent when a write last made progress. */
const UNSENT = Symbol('unsent');
/** Whether this connection has emitted 'end'. */
const PEER_ENDED = Symbol('peer ended');

/** @type {(chunk: any, encoding: string) => Uint8Array} */
const toBytes = (chunk, encoding) => (typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk);

/** @param {any} socket */
function startReading(socket) {
  const handle = socket._handle;
  if (!handle || socket.connecting || handle.reading) return;
  handle.startReading((/** @type {any} */ incoming) => receive(socket, incoming));
  if (socket[ONREAD]?.rest) {
    // What is left over is older than anything that the next poll may bring.
    nextTick(function deliverRest() {
      if (handle.reading && socket[ONREAD].rest) fillOwnBuffers(socket, socket[ONREAD].rest);
    });
  }
}

/** @type {(socket: any, incoming: ArrayBuffer | number | string) => void} */
function receive(socket, incoming) {
  socket._unrefTimer();
  if (typeof incoming === 'object') {
    const handle = socket._handle;
    if (socket[ONREAD]) return fillOwnBuffers(socket, new Uint8Array(incoming));
    handle.bytesRead += incoming.byteLength;
    if (!socket.push(Buffer.from(incoming))) handle.stopReading();
  } else if (incoming !== 0) {
    socket.destroy(callError(incoming, 'read'));
  } else if (!socket._readableState.endEmitted) {
    socket.push(null);
    socket.read(0);
  }
}

/** @type {(socket: any, bytes: Uint8Array) => void} */
function fillOwnBuffers(socket, bytes) {
  const [handle, onread] = [socket._handle, socket[ONREAD]];
  while (bytes.length > 0 && handle.reading && !socket.destroyed) {
    const { buffer } = onread;
    const length = Math.min(bytes.length, buffer.length);
    if (length === 0) return void socket.destroy(callError(statusOf('ENOBUFS'), 'read'));
    buffer.set(bytes.subarray(0, length));
    bytes = bytes.subarray(length);
    handle.bytesRead += length;
    if (onread.callback.call(socket, length, buffer) === false) handle.stopReading();
    renewBuffer(onread);
  }
  onread.rest = bytes.length > 0 ? bytes : null;
}

/**
 * Asks for the next buffer before its bytes arrive. If the result is not a buffer, the last one stays in use.
 * @param {{ source: any, buffer: Uint8Array }} onread
 */
function renewBuffer(onread) {
  const offered = typeof onread.source === 'function' ? onread.source.call(undefined) : onread.source;
  if (offered instanceof Uint8Array) onread.buffer = offered;
}

/** @type {(socket: any, option: any) => void} */
function adoptOnread(socket, option) {
  const { buffer, callback } = option ?? {};
  if (typeof callback !== 'function' || !(buffer instanceof Uint8Array || typeof buffer === 'function')) return;
  socket[ONREAD] = { source: buffer, buffer: new Uint8Array(0), callback, rest: null };
  renewBuffer(socket[ONREAD]);
}

/** @type {(socket: any, bytes: Uint8Array, done: Done) => void} */
function send(socket, bytes, done) {
  if (socket.connecting) return sendOnceConnected(socket, bytes, done);
  const handle = socket._handle;
  if (!handle) return done(codedError('ERR_SOCKET_CLOSED', 'Socket is closed'));
  socket._unrefTimer();
  handle.bytesWritten += bytes.length;
  const sent = tcp.tryWrite(handle.id, bytes);
  if (typeof sent === 'string' || sent < 0) return done(callError(sent, 'write'));
  if (sent === bytes.length) return done();
  const writeStatus = tcp.write(handle.id, bytes.subarray(sent), (status) => {
    socket._unrefTimer();
    done(status === 0 ? null : callError(status, 'write'));
  });
  socket[UNSENT] = bytes.length - sent;
  if (writeStatus !== 0) done(callError(writeStatus, 'write'));
}

/** @type {(socket: any, bytes: Uint8Array, done: Done) => void} */
function sendOnceConnected(socket, bytes, done) {
  const onClose = () => {
    socket._pendingData = null;
    socket.off('connect', onConnect);
    done(codedError('ERR_SOCKET_CLOSED_BEFORE_CONNECTION', 'Socket closed before the connection was established'));
  };
  const onConnect = () => {
    socket._pendingData = null;
    socket.off('close', onClose);
    send(socket, bytes, done);
  };
  socket._pendingData = bytes;
  socket.once('connect', onConnect).once('close', onClose);
}

/**
 * Whether a long write has moved since this was last asked. That counts as activity.
 * @param {any} socket
 */
function hasWriteProgressed(socket) {
  const before = socket[UNSENT];
  socket[UNSENT] = socket._handle && socket._writableState.writing ? socket._handle.writeQueueSize : 0;
  return socket[UNSENT] > 0 && socket[UNSENT] !== before;
}

/** @type {Record<string, any> & ThisType<any>} */
const ioMethods = {
  _read() {
    if (this.connecting || !this._handle) this.once('connect', () => this._read());
    else startReading(this);
  },

  /** @param {number} [size] */
  read(size) {
    if (this[ONREAD]) startReading(this);
    return Duplex.prototype.read.call(this, size);
  },

  pause() {
    if (this[ONREAD] && this._handle?.reading) this._handle.stopReading();
    return Duplex.prototype.pause.call(this);
  },

  resume() {
    if (this[ONREAD]) startReading(this);
    return Duplex.prototype.resume.call(this);
  },

  /** @type {(chunk: any, encoding?: any, callback?: any) => boolean} */
  write(chunk, encoding, callback) {
    const wasEndedByPeer = this[PEER_ENDED] && this._writableState.ending && !this.allowHalfOpen;
    if (!wasEndedByPeer) return Duplex.prototype.write.call(this, chunk, encoding, callback);
    const error = Object.assign(new Error('This socket has been ended by the other party'), { code: 'EPIPE' });
    const report = typeof encoding === 'function' ? encoding : callback;
    if (typeof report === 'function') nextTick(report, error);
    this.destroy(error);
    return false;
  },

  /** @type {(chunk: any, encoding: string, done: Done) => void} */
  _write(chunk, encoding, done) {
    send(this, toBytes(chunk, encoding), done);
  },

  /** @type {(writes: { chunk: any, encoding: string }[], done: Done) => void} */
  _writev(writes, done) {
    send(this, Buffer.concat(writes.map(({ chunk, encoding }) => toBytes(chunk, encoding))), done);
  },

  /** @param {Done} done */
  _final(done) {
    if (this.connecting) return void this.once('connect', () => this._final(done));
    if (!this._handle) return done();
    // A failed shutdown shows in the next read.
    const writeStatus = tcp.shutdown(this._handle.id, () => done());
    if (writeStatus !== 0) done(codeOf(writeStatus) === 'ENOTCONN' ? null : callError(writeStatus, 'shutdown'));
  },
};

module.exports = { PEER_ENDED, adoptOnread, hasWriteProgressed, ioMethods };
