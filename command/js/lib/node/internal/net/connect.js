// Connects a socket: looks the host up, then tries each of its addresses in turn.

const tcp = require('native:tcp');
const { invalidArgType, nodeError } = require('../../../shared/errors');
const { nextTick } = require('../ticks');
const { validateBoolean, validateFunction, validateInteger, validateNumber } = require('../../../shared/validate');
const { isIP, toPort, validateHost } = require('./addresses');
const { addressError, codeOf, codedError, statusOf } = require('./errors');

/** @typedef {{ address: string, family: number }} Target */

const defaults = { autoSelectFamily: true, attemptTimeout: 250 };

/** The `hints` that Node passes to a lookup: only the families that this machine has. */
const ADDRCONFIG = 32;

const FAMILY_NUMBERS = new Map([['IPv4', 4], ['IPv6', 6]]);

/** @type {(value: any, name: string) => number} */
function toAttemptTimeout(value, name) {
  validateInteger(value, name, 1, 2 ** 31 - 1);
  return Math.max(value, 10);
}

/** @param {unknown} ip */
function badAddress(ip) {
  const message = require('../../../shared/format').formatValues(['Invalid IP address: %s', ip]);
  return nodeError(TypeError, 'ERR_INVALID_IP_ADDRESS', message);
}

/** @param {any} target */
const isUsable = ({ address, family }) =>
  typeof address === 'string' && isIP(address) > 0 && (family === 4 || family === 6);

/**
 * Removes duplicates and alternates between IPv4 and IPv6, starting with the family of the first address.
 * @param {Target[]} targets
 */
function interleaveFamilies(targets) {
  const distinct = [...new Map(targets.map((target) => [target.address, target])).values()];
  const leading = distinct.filter((target) => target.family === distinct[0].family);
  const others = distinct.filter((target) => target.family !== distinct[0].family);
  return distinct.flatMap((_, index) => [leading[index], others[index]]).filter(Boolean);
}

class Connector {
  #socket;
  #handle;
  #options;
  #blockList;
  #onConnect;
  #host;
  #port;
  #attemptTimeout;
  /** @type {any[]} */
  #errors = [];

  /**
   * @param {any} socket
   * @param {any} options
   * @param {any} blockList
   * @param {() => void} onConnect
   */
  constructor(socket, options, blockList, onConnect) {
    const { localAddress, localPort, port, autoSelectFamily, autoSelectFamilyAttemptTimeout: timeout } = options;
    this.#host = options.host || 'localhost';
    validateHost(this.#host, 'options.host');
    if (localAddress && !isIP(localAddress)) throw badAddress(localAddress);
    if (localPort) validateNumber(localPort, 'options.localPort');
    if (typeof port !== 'number' && typeof port !== 'string') {
      throw invalidArgType('options.port', ['number', 'string'], port);
    }
    this.#port = toPort(port, 'Port');
    validateBoolean(autoSelectFamily ?? true, 'options.autoSelectFamily');
    this.#attemptTimeout =
      toAttemptTimeout(timeout ?? defaults.attemptTimeout, 'options.autoSelectFamilyAttemptTimeout');
    this.#socket = socket;
    this.#handle = socket._handle;
    this.#options = options;
    this.#blockList = blockList;
    this.#onConnect = onConnect;
  }

  /** The socket may be destroyed, and may even start a new connection, between any two steps. */
  get #isCurrent() {
    return this.#socket.connecting && this.#socket._handle === this.#handle;
  }

  start() {
    const { hints, localAddress, autoSelectFamily, lookup: customLookup } = this.#options;
    const family = FAMILY_NUMBERS.get(this.#options.family) ?? this.#options.family;
    const startConnect = () => this.#attempt([{ address: this.#host, family: isIP(this.#host) }], 0);
    if (isIP(this.#host)) return nextTick(startConnect);
    const lookup = customLookup ?? require('./lookup').lookup;
    validateFunction(lookup, 'options.lookup');
    const isAnyFamily = family !== 4 && family !== 6;
    const query = { family, hints: hints || (isAnyFamily ? ADDRCONFIG : 0) };
    this.#socket._host = this.#host;
    if (isAnyFamily && !localAddress && (autoSelectFamily ?? defaults.autoSelectFamily)) {
      lookup(this.#host, { ...query, all: true }, (/** @type {any} */ error, /** @type {Target[]} */ found) => {
        if (this.#isCurrent) this.#onLookup(error, error ? [{}] : found);
      });
    } else {
      /** @type {(error: unknown, address: string, kind: number) => void} */
      const onFound = (error, address, kind) => this.#onLookup(error, [{ address, family: kind }]);
      lookup(this.#host, query, onFound);
    }
  }

  /** @type {(error: any, found: any[]) => void} */
  #onLookup(error, found) {
    for (const { address, family } of found) {
      this.#socket.emit('lookup', error, address, family, this.#host);
      if (!this.#isCurrent) return;
    }
    const targets = error ? [] : interleaveFamilies(Array.from(found).filter(isUsable));
    const failLookup = () => this.#socket.destroy(error || this.#unusableError(found[0] ?? {}));
    if (targets.length === 0) return nextTick(failLookup);
    if (targets.length > 1) this.#socket.autoSelectFamilyAttemptedAddresses = [];
    this.#socket._unrefTimer();
    this.#attempt(targets, 0);
  }

  /** @param {Target} target */
  #unusableError({ address, family }) {
    if (typeof address !== 'string' || !isIP(address)) return badAddress(address);
    const { host, port } = this.#options;
    const message = `Invalid address family: ${family} ${host}:${port}`;
    return Object.assign(nodeError(RangeError, 'ERR_INVALID_ADDRESS_FAMILY', message), { host, port });
  }

  /** @type {(targets: Target[], index: number) => void} */
  #attempt(targets, index) {
    if (!this.#isCurrent) return;
    const [socket, port] = [this.#socket, this.#port];
    const { address, family } = targets[index];
    const { localAddress, localPort } = this.#options;
    /** @type {[string, number] | undefined} */
    const from = localAddress || localPort
      ? [localAddress || (family === 4 ? '0.0.0.0' : '::'), localPort & 0xffff]
      : undefined;
    const isLast = index === targets.length - 1;
    let isSettled = false;

    /** @param {Error} error */
    const tryNext = (error) => {
      isSettled = true;
      this.#errors.push(error);
      if (!this.#isCurrent) return;
      if (isLast) return this.#failAll();
      if (this.#handle.id) this.#handle.close();
      this.#attempt(targets, index + 1);
    };
    if (from && isIP(from[0]) !== family) return tryNext(addressError(statusOf('EINVAL'), 'bind', ...from));
    const isBlocked = this.#blockList?.check(address, `ipv${family}`);
    // Node announces a blocked address as an attempt if it is the only one, and else as a failed attempt.
    if (!isBlocked || targets.length === 1) socket.emit('connectionAttempt', address, port, family);
    if (!this.#isCurrent) return;
    if (isBlocked) {
      const error = codedError('ERR_IP_BLOCKED', `IP(${address}) is blocked by net.BlockList`);
      if (targets.length > 1) socket.emit('connectionAttemptFailed', address, port, family, error);
      return tryNext(error);
    }
    if (targets.length > 1) socket.autoSelectFamilyAttemptedAddresses.push(`${address}:${port}`);

    const attemptTimedOut = () => {
      if (!this.#isCurrent) return;
      socket.emit('connectionAttemptTimeout', address, port, family);
      tryNext(addressError(statusOf('ETIMEDOUT'), 'connect', address, port));
    };
    const timer = isLast ? undefined : require('../timers').setTimeout(attemptTimedOut, this.#attemptTimeout);

    /** @param {number | string} status */
    const settle = (status) => {
      timer?.close();
      if (isSettled || !this.#isCurrent) return;
      if (status === 0) return this.#onConnect();
      if (from && /^EADDR|^EINVAL|^EACCES/.test(codeOf(status))) return tryNext(addressError(status, 'bind', ...from));
      const error = addressError(status, 'connect', address, port);
      if (targets.length === 1) socket.connecting = false;
      socket.emit('connectionAttemptFailed', address, port, family, error);
      return targets.length === 1 ? socket.destroy(error) : tryNext(error);
    };
    const id = tcp.connect([address, port], from, settle);
    if (typeof id === 'number' && id > 0) this.#handle.attach(id);
    else settle(id);
  }

  #failAll() {
    const [first] = this.#errors;
    if (this.#errors.length === 1) this.#socket.destroy(first);
    else this.#socket.destroy(Object.assign(new AggregateError(this.#errors), { code: first.code }));
  }
}

module.exports = { Connector, defaults, toAttemptTimeout };
