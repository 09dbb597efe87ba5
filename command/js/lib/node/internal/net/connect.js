// From the options of `connect` to a connected socket: look the host up, then try each address.

const tcp = require('native:tcp');
const { invalidArgType, nodeError } = require('../../../shared/errors');
const { nextTick } = require('../ticks');
const { validateBoolean, validateFunction, validateInteger, validateNumber } = require('../../../shared/validate');
const { isIP, toPort, validateHost } = require('./addresses');
const { addressError, codeOf, coded, faultOf } = require('./errors');

/** @typedef {{ address: string, family: number }} Target */

const defaults = { triesAll: true, attemptTimeout: 250 };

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
 * Each address once, the families taking turns, starting with that of the first.
 * @param {Target[]} targets
 */
function alternate(targets) {
  const distinct = [...new Map(targets.map((target) => [target.address, target])).values()];
  const leading = distinct.filter((target) => target.family === distinct[0].family);
  const others = distinct.filter((target) => target.family !== distinct[0].family);
  return distinct.flatMap((_, index) => [leading[index], others[index]]).filter(Boolean);
}

class Dial {
  #socket;
  #wire;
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
    this.#wire = socket._handle;
    this.#options = options;
    this.#blockList = blockList;
    this.#onConnect = onConnect;
  }

  /** The socket may be destroyed, and even be connecting anew, between any two steps. */
  get #isWanted() {
    return this.#socket.connecting && this.#socket._handle === this.#wire;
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
    if (isAnyFamily && !localAddress && (autoSelectFamily ?? defaults.triesAll)) {
      lookup(this.#host, { ...query, all: true }, (/** @type {any} */ error, /** @type {Target[]} */ found) => {
        if (this.#isWanted) this.#found(error, error ? [{}] : found);
      });
    } else {
      /** @type {(error: unknown, address: string, kind: number) => void} */
      const onFound = (error, address, kind) => this.#found(error, [{ address, family: kind }]);
      lookup(this.#host, query, onFound);
    }
  }

  /** @type {(error: any, found: any[]) => void} */
  #found(error, found) {
    for (const { address, family } of found) {
      this.#socket.emit('lookup', error, address, family, this.#host);
      if (!this.#isWanted) return;
    }
    const targets = error ? [] : alternate(Array.from(found).filter(isUsable));
    const failLookup = () => this.#socket.destroy(error || this.#whyUnusable(found[0] ?? {}));
    if (targets.length === 0) return nextTick(failLookup);
    if (targets.length > 1) this.#socket.autoSelectFamilyAttemptedAddresses = [];
    this.#socket._unrefTimer();
    this.#attempt(targets, 0);
  }

  /** @param {Target} target */
  #whyUnusable({ address, family }) {
    if (typeof address !== 'string' || !isIP(address)) return badAddress(address);
    const { host, port } = this.#options;
    const message = `Invalid address family: ${family} ${host}:${port}`;
    return Object.assign(nodeError(RangeError, 'ERR_INVALID_ADDRESS_FAMILY', message), { host, port });
  }

  /** @type {(targets: Target[], index: number) => void} */
  #attempt(targets, index) {
    if (!this.#isWanted) return;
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
    const moveOn = (error) => {
      isSettled = true;
      this.#errors.push(error);
      if (!this.#isWanted) return;
      if (isLast) return this.#giveUp();
      if (this.#wire.id) this.#wire.close();
      this.#attempt(targets, index + 1);
    };
    if (from && isIP(from[0]) !== family) return moveOn(addressError(faultOf('EINVAL'), 'bind', ...from));
    const isBlocked = this.#blockList?.check(address, `ipv${family}`);
    // Node announces a blocked address as an attempt if it is the only one, and else as a failed attempt.
    if (!isBlocked || targets.length === 1) socket.emit('connectionAttempt', address, port, family);
    if (!this.#isWanted) return;
    if (isBlocked) {
      const error = coded('ERR_IP_BLOCKED', `IP(${address}) is blocked by net.BlockList`);
      if (targets.length > 1) socket.emit('connectionAttemptFailed', address, port, family, error);
      return moveOn(error);
    }
    if (targets.length > 1) socket.autoSelectFamilyAttemptedAddresses.push(`${address}:${port}`);

    const attemptTimedOut = () => {
      if (!this.#isWanted) return;
      socket.emit('connectionAttemptTimeout', address, port, family);
      moveOn(addressError(faultOf('ETIMEDOUT'), 'connect', address, port));
    };
    const timer = isLast ? undefined : require('../timers').setTimeout(attemptTimedOut, this.#attemptTimeout);

    /** @param {number | string} fault */
    const settle = (fault) => {
      timer?.close();
      if (isSettled || !this.#isWanted) return;
      if (fault === 0) return this.#onConnect();
      if (from && /^EADDR|^EINVAL|^EACCES/.test(codeOf(fault))) return moveOn(addressError(fault, 'bind', ...from));
      const error = addressError(fault, 'connect', address, port);
      if (targets.length === 1) socket.connecting = false;
      socket.emit('connectionAttemptFailed', address, port, family, error);
      return targets.length === 1 ? socket.destroy(error) : moveOn(error);
    };
    const id = tcp.connect([address, port], from, settle);
    if (typeof id === 'number' && id > 0) this.#wire.attach(id);
    else settle(id);
  }

  #giveUp() {
    const [first] = this.#errors;
    if (this.#errors.length === 1) this.#socket.destroy(first);
    else this.#socket.destroy(Object.assign(new AggregateError(this.#errors), { code: first.code }));
  }
}

module.exports = { Dial, defaults, toAttemptTimeout };
