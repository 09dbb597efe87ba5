// `net.SocketAddress`, and addresses as numbers.

const { invalidArgValue } = require('../../../shared/errors');
const { validateInteger, validateObject, validateString } = require('../../../shared/validate');
const { isIP, isIPv4, toPort } = require('./addresses');
const { codedError } = require('./errors');

/** IPv4 lies in the IPv6 space at ::ffff:0:0/96, so one kind of number serves both. */
const IPV4_BASE = 0xffffn << 32n;

/** @param {string} ip A valid address of either family. @returns {bigint} */
function toNumber(ip) {
  if (isIPv4(ip)) return IPV4_BASE | ip.split('.').reduce((sum, octet) => (sum << 8n) | BigInt(Number(octet)), 0n);
  const [bare] = ip.split('%');
  const dotted = /[^:]*\..*/.exec(bare)?.[0];
  if (dotted) return toNumber(bare.replace(dotted, '0:0')) | (toNumber(dotted) - IPV4_BASE);
  const [head, tail = []] = bare.split('::').map((half) => (half ? half.split(':') : []));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail];
  return BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`);
}

/** The spelling that `inet_ntop` gives an IPv6 address. @param {bigint} number */
function formatIPv6(number) {
  const isMapped = number >> 32n === 0xffffn;
  if (isMapped || (number >> 32n === 0n && number > 0xffffn)) {
    return `::${isMapped ? 'ffff:' : ''}${[24n, 16n, 8n, 0n].map((shift) => (number >> shift) & 0xffn).join('.')}`;
  }
  const groups = Array.from({ length: 8 }, (_, index) => ((number >> BigInt(112 - 16 * index)) & 0xffffn).toString(16));
  const text = `:${groups.join(':')}:`;
  const longestZeroes = text.match(/(?::0){2,}:/g)?.reduce((best, run) => (run.length > best.length ? run : best));
  return (longestZeroes ? text.replace(longestZeroes, '::') : text).replace(/^:(?!:)|(?<!:):$/g, '');
}

class SocketAddress {
  #parts;

  /** @param {any} [options] */
  constructor(options = {}) {
    validateObject(options, 'options');
    const { family: named = 'ipv4', port = 0, flowlabel = 0 } = options;
    const family = typeof named === 'string' ? named.toLowerCase() : named;
    if (family !== 'ipv4' && family !== 'ipv6') throw invalidArgValue('options.family', named);
    const { address = family === 'ipv4' ? '127.0.0.1' : '::' } = options;
    validateString(address, 'options.address');
    const portNumber = toPort(port, 'options.port');
    validateInteger(flowlabel, 'options.flowlabel', 0, 2 ** 32 - 1);
    if (`ipv${isIP(address)}` !== family) throw codedError('ERR_INVALID_ADDRESS', 'Invalid socket address');
    this.#parts = family === 'ipv4'
      ? { address, port: portNumber, family, flowlabel: 0 }
      : { address: formatIPv6(toNumber(address)), port: portNumber, family, flowlabel: flowlabel & 0xfffff };
  }

  get address() { return this.#parts.address; }
  get port() { return this.#parts.port; }
  get family() { return this.#parts.family; }
  get flowlabel() { return this.#parts.flowlabel; }

  toJSON() {
    return { ...this.#parts };
  }

  /** @type {(depth: number, options: object, inspect: Function) => unknown} */
  [Symbol.for('nodejs.util.inspect.custom')](depth, options, inspect) {
    return depth < 0 ? this : `SocketAddress ${inspect(this.#parts, options)}`;
  }

  /** @param {any} value @returns {value is SocketAddress} */
  static isSocketAddress(value) {
    return Object(value) === value && #parts in value;
  }

  /** Reads `input` as the host and port of an HTTP URL. @param {string} input */
  static parse(input) {
    validateString(input, 'input');
    /** @type {any} */
    const url = require('../../url').URL.parse(`http://${input}`);
    const address = url?.hostname.replace(/^\[|\]$/g, '');
    if (!isIP(address)) return undefined;
    return new SocketAddress({ address, port: Number(url.port), family: `ipv${isIP(address)}` });
  }
}

module.exports = { SocketAddress, toNumber };
