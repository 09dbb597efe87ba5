// `net.Socket`: connecting, closing, options and properties. Reading and writing are in socket-io.js.

const { Buffer } = require('../../buffer');
const { invalidArgValue, nodeError, outOfRange } = require('../../../shared/errors');
const { declareMissing, unsupported } = require('../../../shared/unsupported');
const { defineAccessors, inherit } = require('../streams/base');
const { Duplex } = require('../streams/duplex');
const { nextTick } = require('../ticks');
const timers = require('../timers');
const { validateFunction, validateInteger, validateNumber, validateString } = require('../../../shared/validate');
const { toOptions } = require('./addresses');
const { Connector } = require('./connect');
const { callError, codedError, statusOf } = require('./errors');
const { PEER_ENDED, adoptOnread, hasWriteProgressed, ioMethods } = require('./socket-io');
const { TcpHandle } = require('./tcp-handle');

const STATE = Symbol('socket');
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** @param {number} [ms] */
const toSeconds = (ms = 0) => Math.max((ms / 1000) | 0, 0);

/** @param {any} options */
function checkOptions(options) {
  const fd = typeof options === 'number' ? options : options?.fd;
  if (fd !== undefined) {
    validateInteger(fd, 'fd', 0, 2 ** 31 - 1);
    throw unsupported('sockets on file descriptors');
  }
  if (options?.handle && !(options.handle instanceof TcpHandle)) throw unsupported('sockets on foreign handles');
  if (options?.blockList) require('./block-list').validateBlockList(options.blockList);
  for (const name of ['objectMode', 'readableObjectMode', 'writableObjectMode']) {
    if (options?.[name]) throw invalidArgValue(`options.${name}`, options[name], 'is not supported');
  }
  if (options?.keepAliveInitialDelay !== undefined) {
    validateNumber(options.keepAliveInitialDelay, 'options.keepAliveInitialDelay');
  }
}

/** @type {any} */
const Socket = /** @this {any} */ function Socket(/** @type {any} */ options) {
  if (!(this instanceof Socket)) return new (/** @type {any} */ (Socket))(options);
  checkOptions(options);
  options ??= {};
  const { handle = null, allowHalfOpen, noDelay, keepAlive, keepAliveInitialDelay, onread, pauseOnCreate } = options;
  /** @type {any} */
  const socket = Object.assign(this, {
    connecting: false, _handle: null, _host: null, _pendingData: null, server: null, _server: null,
    [STATE]: {
      noDelay: Boolean(noDelay), keepAlive: Boolean(keepAlive), keepAliveSeconds: toSeconds(keepAliveInitialDelay),
      isReferenced: true, mustReset: false, timer: null, lastHandle: handle, remote: undefined,
      blockList: options.blockList || undefined,
    },
  });
  Duplex.call(socket, {
    ...options, allowHalfOpen: Boolean(allowHalfOpen), emitClose: false, autoDestroy: true, decodeStrings: false,
  });
  socket.on('end', notePeerEnded);
  adoptOnread(socket, onread);
  if (!handle) return;
  socket._handle = handle;
  applyOptions(socket);
  if (pauseOnCreate) socket.readableFlowing = false;
  else socket.read(0);
};

/** @this {any} */
function notePeerEnded() {
  this[PEER_ENDED] = true;
}

/** @param {any} socket */
function applyOptions(socket) {
  const { noDelay, keepAlive, keepAliveSeconds } = socket[STATE];
  if (noDelay) socket._handle.setNoDelay(true);
  if (keepAlive) socket._handle.setKeepAlive(true, keepAliveSeconds);
}

/** @param {any} socket */
function connected(socket) {
  socket.connecting = false;
  socket._unrefTimer();
  applyOptions(socket);
  socket.emit('connect');
  socket.emit('ready');
  // Reading starts even without a consumer, so that the peer's end is noticed.
  if (!socket.isPaused()) socket.read(0);
}

/** @param {unknown} value */
function toTimeout(value) {
  validateNumber(value, 'msecs');
  const ms = Number(value);
  if (ms < 0 || !Number.isFinite(ms)) throw outOfRange('msecs', 'a non-negative finite number', ms);
  if (ms <= LONGEST_TIMEOUT) return ms;
  const warning = `${ms} does not fit into a 32-bit signed integer.\n`
    + `Timer duration was truncated to ${LONGEST_TIMEOUT}.`;
  require('../../process').emitWarning(warning, 'TimeoutOverflowWarning');
  return LONGEST_TIMEOUT;
}

/** @type {(socket: any, referenced: boolean) => any} */
function setRef(socket, referenced) {
  socket[STATE].isReferenced = referenced;
  socket._handle?.setRef(referenced);
  return socket;
}

/** The peer's address stays known after the socket closes, if it was asked for before. @param {any} socket */
const remote = (socket) => (socket[STATE].remote ??= socket.connecting ? undefined : socket._handle?.endpoint(true));

inherit(Socket, Duplex, {
  ...ioMethods,

  /** @param {any[]} args */
  connect(...args) {
    const [options, callback] = toOptions(args);
    if (options.path) {
      validateString(options.path, 'options.path');
      throw unsupported('Unix domain sockets');
    }
    if (options.port === undefined) {
      throw nodeError(TypeError, 'ERR_MISSING_ARGS', 'The "options" or "port" or "path" argument must be specified');
    }
    if (callback) this.once('connect', callback);
    if (this._handle?.id || this.connecting) {
      const code = this.connecting ? 'EALREADY' : 'EISCONN';
      const refuseConnect = () => this.destroy(callError(statusOf(code), 'connect'));
      nextTick(refuseConnect);
      return this;
    }
    this._handle = new TcpHandle();
    this._handle.setRef(this[STATE].isReferenced);
    Object.assign(this[STATE], { lastHandle: this._handle, remote: undefined });
    this[PEER_ENDED] = false;
    this._undestroy();
    const connector = new Connector(this, options, this[STATE].blockList, () => connected(this));
    this._unrefTimer();
    this.connecting = true;
    connector.start();
    return this;
  },

  /** @type {(error: unknown, done: (error: unknown) => void) => void} */
  _destroy(error, done) {
    const [handle, state] = [this._handle, this[STATE]];
    this.connecting = false;
    this._handle = null;
    state.timer?.close();
    state.timer = null;
    handle?.close(() => this.emit('close', Boolean(error)), state.mustReset);
    state.mustReset = false;
    done(error);
    const emitClose = () => this.emit('close');
    if (!handle) nextTick(emitClose);
    if (handle && this._server) {
      this._server._connections--;
      this._server._emitCloseIfDrained();
    }
  },

  destroySoon() {
    if (this.writable) this.end();
    if (this.writableFinished) this.destroy();
    else this.once('finish', this.destroy);
  },

  resetAndDestroy() {
    const reset = () => {
      this[STATE].mustReset = true;
      this.destroy();
    };
    if (!this._handle) this.destroy(codedError('ERR_SOCKET_CLOSED', 'Socket is closed'));
    else if (this.connecting) this.once('connect', reset);
    else reset();
    return this;
  },

  /** @type {(ms: number, callback?: Function) => any} */
  setTimeout(ms, callback) {
    if (this.destroyed) return this;
    this.timeout = ms;
    const delay = toTimeout(ms);
    const socketTimeout = () => this._onTimeout();
    this[STATE].timer?.close();
    this[STATE].timer = delay === 0 ? null : timers.setTimeout(socketTimeout, Math.max(delay, 1)).unref();
    if (callback === undefined) return this;
    validateFunction(callback, 'callback');
    return delay === 0 ? this.removeListener('timeout', callback) : this.once('timeout', callback);
  },

  _onTimeout() {
    if (hasWriteProgressed(this)) this._unrefTimer();
    else this.emit('timeout');
  },

  /** Restarts the idle timeout. Packages call it by this name. */
  _unrefTimer() {
    this[STATE].timer?.refresh();
  },

  setNoDelay(noDelay = true) {
    if (this[STATE].noDelay !== Boolean(noDelay)) this._handle?.setNoDelay(Boolean(noDelay));
    this[STATE].noDelay = Boolean(noDelay);
    return this;
  },

  /** @type {(enable?: any, initialDelay?: number, interval?: number, count?: number) => any} */
  setKeepAlive(enable, initialDelay, interval, count) {
    if (typeof enable === 'object' && enable !== null) ({ enable, initialDelay, interval, count } = enable);
    if (interval || count) throw unsupported('the interval and count of keep-alive probes');
    const [state, keepAlive, keepAliveSeconds] = [this[STATE], Boolean(enable), toSeconds(initialDelay)];
    if (keepAlive === state.keepAlive && (!keepAlive || keepAliveSeconds === state.keepAliveSeconds)) return this;
    Object.assign(state, { keepAlive, keepAliveSeconds });
    this._handle?.setKeepAlive(keepAlive, keepAliveSeconds);
    return this;
  },

  address() {
    return this._handle?.endpoint(false) ?? {};
  },

  ref() {
    return setRef(this, true);
  },

  unref() {
    return setRef(this, false);
  },
});

defineAccessors(Socket.prototype, {
  get _connecting() { return this.connecting; },
  get pending() { return !this._handle || this.connecting; },
  get readyState() {
    if (this.connecting) return 'opening';
    if (this.readable) return this.writable ? 'open' : 'readOnly';
    return this.writable ? 'writeOnly' : 'closed';
  },
  get bufferSize() { return this._handle ? this.writableLength : undefined; },
  get bytesRead() { return this[STATE]?.lastHandle?.bytesRead ?? 0; },
  get bytesWritten() {
    if (!this[STATE]) return undefined;
    let total = (this[STATE].lastHandle?.bytesWritten ?? 0) + (this._pendingData?.length ?? 0);
    for (const { chunk, encoding } of this.writableBuffer) total += Buffer.byteLength(chunk, encoding);
    return total;
  },
  get localAddress() { return this.address().address; },
  get localFamily() { return this.address().family; },
  get localPort() { return this.address().port; },
  get remoteAddress() { return remote(this)?.address; },
  get remoteFamily() { return remote(this)?.family; },
  get remotePort() { return remote(this)?.port; },
});

declareMissing(Socket.prototype, 'net.Socket.prototype', 'getTypeOfService setTypeOfService');

module.exports = { Socket };
