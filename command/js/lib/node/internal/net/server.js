// `net.Server`.

const tcp = require('native:tcp');
const EventEmitter = require('../../events');
const { invalidArgType, invalidArgValue } = require('../../../shared/errors');
const { unsupported } = require('../../../shared/unsupported');
const { defineAccessors, getDefaultHighWaterMark, inherit } = require('../streams/base');
const { ASYNC_DISPOSE } = require('../streams/lifecycle');
const { nextTick } = require('../ticks');
const { validateAbortSignal, validateNumber } = require('../../../shared/validate');
const { isPath, toOptions, toPort } = require('./addresses');
const { codeOf, codedError, listenError } = require('./errors');
const { Socket } = require('./socket');
const { TcpHandle } = require('./tcp-handle');

const DEFAULT_BACKLOG = 511;

/** Counts calls to `listen` and `close`, so that a lookup can tell that its result is out of date. */
const GENERATION = Symbol('epoch');

/** @type {any} */
const Server = /** @this {any} */ function Server(/** @type {any} */ options, /** @type {any} */ onConnection) {
  if (!(this instanceof Server)) return new (/** @type {any} */ (Server))(options, onConnection);
  /** @type {any} */
  const server = this;
  EventEmitter.call(server);
  if (typeof options === 'function') [options, onConnection] = [{}, options];
  options ??= {};
  if (typeof options !== 'object') throw invalidArgType('options', 'Object', options);
  if (options.blockList) require('./block-list').validateBlockList(options.blockList);
  const { keepAliveInitialDelay = 0, highWaterMark = -1 } = options;
  validateNumber(keepAliveInitialDelay, 'options.keepAliveInitialDelay');
  validateNumber(highWaterMark, 'options.highWaterMark');
  Object.assign(server, {
    _connections: 0,
    _handle: null,
    _unref: false,
    [GENERATION]: 0,
    allowHalfOpen: options.allowHalfOpen || false,
    pauseOnConnect: Boolean(options.pauseOnConnect),
    noDelay: Boolean(options.noDelay),
    keepAlive: Boolean(options.keepAlive),
    keepAliveInitialDelay: Math.max((keepAliveInitialDelay / 1000) | 0, 0),
    highWaterMark: highWaterMark < 0 ? getDefaultHighWaterMark(false) : highWaterMark,
  });
  if (options.blockList) server.blockList = options.blockList;
  if (typeof onConnection === 'function') server.on('connection', onConnection);
};

/** @type {(server: any, handle: TcpHandle) => void} */
function drop(server, handle) {
  const [local, remote] = [handle.endpoint(false), handle.endpoint(true)];
  server.emit('drop', {
    __proto__: null,
    localAddress: local?.address, localPort: local?.port, localFamily: local?.family,
    remoteAddress: remote?.address, remotePort: remote?.port, remoteFamily: remote?.family,
  });
  handle.close();
}

/** @type {(server: any, handle: TcpHandle) => void} */
function accept(server, handle) {
  if (server._connections >= (server.maxConnections ?? Infinity)) return drop(server, handle);
  const peer = server.blockList && handle.endpoint(true);
  if (peer && server.blockList.check(peer.address, peer.family)) return handle.close();
  const { allowHalfOpen, noDelay, keepAlive, highWaterMark } = server;
  const socket = new Socket({
    handle, allowHalfOpen, noDelay, keepAlive, highWaterMark,
    keepAliveInitialDelay: server.keepAliveInitialDelay * 1000,
    pauseOnCreate: server.pauseOnConnect,
  });
  server._connections++;
  socket.server = socket._server = server;
  server.emit('connection', socket);
}

/** @typedef {{ port: number, backlog: number, reusePort: boolean, ipv6Only: boolean }} ListenOptions */

/**
 * Returns a handle or an error status.
 * @type {(server: any, address: string, settings: ListenOptions) => number | string}
 */
const open = (server, address, { port, backlog, reusePort, ipv6Only }) =>
  tcp.listen([address, port], backlog, reusePort, ipv6Only, (id) => server._handle.onconnection(0, new TcpHandle(id)));

/** @type {(outcome: number | string) => outcome is number} */
const isHandle = (outcome) => typeof outcome === 'number' && outcome > 0;

/** @type {(server: any, host: string | undefined, settings: ListenOptions) => void} */
function bind(server, host, settings) {
  let address = host ?? '::';
  let outcome = open(server, address, settings);
  // Fall back to IPv4 in case the machine has no IPv6. A port in use is no reason to.
  if (host === undefined && !isHandle(outcome) && codeOf(outcome) !== 'EADDRINUSE') {
    address = '0.0.0.0';
    outcome = open(server, address, settings);
  }
  if (!isHandle(outcome)) {
    const error = listenError(outcome, address, settings.port);
    return nextTick(function emitListenError() {
      server.emit('error', error);
    });
  }
  server._handle = new TcpHandle(outcome);
  server._handle.onconnection = (/** @type {0} */ _, /** @type {TcpHandle} */ client) => accept(server, client);
  server._connectionKey = `${address.includes(':') ? 6 : 4}:${address}:${settings.port}`;
  if (server._unref) server.unref();
  nextTick(function emitListening() {
    if (server._handle) server.emit('listening');
  });
}

/** @type {(server: any, host: string, settings: ListenOptions) => void} */
function lookUpAndBind(server, host, settings) {
  const generation = server[GENERATION];
  /** @type {(error: unknown, found: { address: string }[]) => void} */
  const onFound = (error, found) => {
    if (generation !== server[GENERATION]) return;
    if (error) server.emit('error', error);
    else bind(server, (found.find(({ address }) => !/^fe[89ab].:/i.test(address)) ?? found[0]).address, settings);
  };
  require('./lookup').lookup(host, { all: true }, onFound);
}

/** @type {(server: any, signal: any) => void} */
function closeOnAbort(server, signal) {
  validateAbortSignal(signal, 'options.signal');
  const closeServer = () => server.close();
  if (signal?.aborted) nextTick(closeServer);
  else if (signal) server.once('close', require('../streams/finished').onAbort(signal, closeServer));
}

/** @param {any} options */
function portOf(options) {
  if (options.fd >= 0 || options._handle || options.handle) {
    throw unsupported('listening on a handle or a file descriptor');
  }
  const { port, path } = options;
  if (typeof port === 'number' || typeof port === 'string') return toPort(port, 'options.port');
  if ('port' in options && (port === undefined || port === null)) return 0;
  if (path && isPath(path)) throw unsupported('Unix domain sockets');
  if ('port' in options || 'path' in options) throw invalidArgValue('options', options);
  throw invalidArgValue('options', options, 'must have the property "port" or "path"');
}

inherit(Server, EventEmitter, {
  /** @param {any[]} args */
  listen(...args) {
    const [options, callback] = toOptions(args);
    if (this._handle) {
      throw codedError('ERR_SERVER_ALREADY_LISTEN', 'Listen method has been called more than once without closing.');
    }
    if (callback) this.once('listening', callback);
    const port = args.length === 0 || typeof args[0] === 'function' ? 0 : portOf(options);
    this[GENERATION]++;
    closeOnAbort(this, options.signal);
    const backlog = [options.backlog, args[1], args[2]].map(Number).find((number) => number > 0) ?? DEFAULT_BACKLOG;
    const settings = {
      port,
      backlog: Math.trunc(Math.min(backlog, 2 ** 31 - 1)),
      reusePort: options.reusePort === true,
      ipv6Only: options.ipv6Only === true,
    };
    if (options.host) lookUpAndBind(this, options.host, settings);
    else bind(this, undefined, settings);
    return this;
  },

  /** @param {unknown} [callback] */
  close(callback) {
    this[GENERATION]++;
    if (typeof callback === 'function') {
      const reportNotRunning = () => callback(codedError('ERR_SERVER_NOT_RUNNING', 'Server is not running.'));
      this.once('close', this._handle ? callback : reportNotRunning);
    }
    this._handle?.close();
    this._handle = null;
    this._emitCloseIfDrained();
    return this;
  },

  _emitCloseIfDrained() {
    const emitClose = () => this.emit('close');
    if (!this._handle && this._connections === 0) nextTick(emitClose);
  },

  address() {
    return this._handle?.endpoint(false) ?? null;
  },

  /** @param {(error: null, count: number) => void} callback */
  getConnections(callback) {
    nextTick(callback, null, this._connections);
    return this;
  },

  ref() {
    this._unref = false;
    this._handle?.setRef(true);
    return this;
  },

  unref() {
    this._unref = true;
    this._handle?.setRef(false);
    return this;
  },

  /** @type {(error: unknown, event: string, socket: any) => void} */
  [Symbol.for('nodejs.rejection')](error, event, socket) {
    if (event === 'connection') socket.destroy(error);
    else this.emit('error', error);
  },

  async [ASYNC_DISPOSE]() {
    if (this._handle) await new Promise((resolve) => this.close(resolve));
  },
});

defineAccessors(Server.prototype, {
  get listening() { return Boolean(this._handle); },
});

module.exports = { Server };
