// node:net, for TCP.

const { defineLazy } = require('../shared/lazy');
const { declareMissing } = require('../shared/unsupported');
const { isIP, isIPv4, isIPv6, toOptions } = require('./internal/net/addresses');
const { defaults, toAttemptTimeout } = require('./internal/net/connect');
const { Server } = require('./internal/net/server');
const { Socket } = require('./internal/net/socket');
const { validateBoolean } = require('../shared/validate');

/** @param {any[]} args */
function connect(...args) {
  const [options] = toOptions(args);
  const socket = new Socket(options);
  if (options.timeout) socket.setTimeout(options.timeout);
  return socket.connect(...args);
}

/** @type {(options?: unknown, onConnection?: unknown) => any} */
const createServer = (options, onConnection) => new Server(options, onConnection);

module.exports = {
  Server, Socket, Stream: Socket, connect, createConnection: connect, createServer, isIP, isIPv4, isIPv6,
  _normalizeArgs: toOptions,
  getDefaultAutoSelectFamily: () => defaults.autoSelectFamily,
  /** @param {boolean} value */
  setDefaultAutoSelectFamily(value) {
    validateBoolean(value, 'value');
    defaults.autoSelectFamily = value;
  },
  getDefaultAutoSelectFamilyAttemptTimeout: () => defaults.attemptTimeout,
  /** @param {number} value */
  setDefaultAutoSelectFamilyAttemptTimeout(value) {
    defaults.attemptTimeout = toAttemptTimeout(value, 'value');
  },
};
defineLazy(module.exports, {
  BlockList: () => require('./internal/net/block-list').BlockList,
  SocketAddress: () => require('./internal/net/socket-address').SocketAddress,
});
declareMissing(module.exports, 'net', 'BoundSocket');
