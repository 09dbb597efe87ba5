// `net.BlockList`. Every rule is an interval of address numbers.

const { invalidArgType, invalidArgValue } = require('../../../shared/errors');
const { declareMissing } = require('../../../shared/unsupported');
const { validateInteger, validateString } = require('../../../shared/validate');
const { isIP } = require('./addresses');
const { SocketAddress, toNumber } = require('./socket-address');

/** In the order in which `rules` lists them. */
const KINDS = ['Address', 'Subnet', 'Range'];
const RULE = /^(Address|Subnet|Range): (IPv[46]) ([\da-f:.]+)(?:[-/]([\da-f:.]+))?$/i;

/** @type {(address: any, family: any, name: string) => SocketAddress} */
function toAddress(address, family, name) {
  if (SocketAddress.isSocketAddress(address)) return address;
  validateString(address, name);
  validateString(family, 'family');
  return new SocketAddress({ address, family });
}

/** @param {SocketAddress} at */
const formatAddress = (at) => `${at.family.replace('ip', 'IP')} ${at.address}`;

class BlockList {
  /** By the rule's text. @type {Map<string, [first: bigint, last: bigint]>} */
  #intervals = new Map();

  /** @param {any} value */
  static isBlockList(value) {
    return Object(value) === value && #intervals in value;
  }

  /** @type {(address: unknown, family?: string) => void} */
  addAddress(address, family = 'ipv4') {
    const at = toAddress(address, family, 'address');
    const number = toNumber(at.address);
    this.#intervals.set(`Address: ${formatAddress(at)}`, [number, number]);
  }

  /** @type {(start: unknown, end: unknown, family?: string) => void} */
  addRange(start, end, family = 'ipv4') {
    const [from, to] = [toAddress(start, family, 'start'), toAddress(end, family, 'end')];
    const [first, last] = [toNumber(from.address), toNumber(to.address)];
    if (first > last) throw invalidArgValue('start', from, 'must come before end');
    this.#intervals.set(`Range: ${formatAddress(from)}-${to.address}`, [first, last]);
  }

  /** @type {(network: unknown, prefix: number, family?: string) => void} */
  addSubnet(network, prefix, family = 'ipv4') {
    const at = toAddress(network, family, 'network');
    const width = at.family === 'ipv4' ? 32 : 128;
    validateInteger(prefix, 'prefix', 0, width);
    const hostBits = (1n << BigInt(width - prefix)) - 1n;
    const last = toNumber(at.address) | hostBits;
    this.#intervals.set(`Subnet: ${formatAddress(at)}/${prefix}`, [last - hostBits, last]);
  }

  /** @type {(address: any, family?: string) => boolean} */
  check(address, family = 'ipv4') {
    if (SocketAddress.isSocketAddress(address)) ({ address, family } = address);
    validateString(address, 'address');
    validateString(family, 'family');
    if (`ipv${isIP(address)}` !== family?.toLowerCase()) return false;
    const number = toNumber(address);
    return [...this.#intervals.values()].some(([first, last]) => first <= number && number <= last);
  }

  clear() {
    this.#intervals.clear();
  }

  get size() {
    return this.#intervals.size;
  }

  get rules() {
    const newestFirst = [...this.#intervals.keys()].reverse();
    return KINDS.flatMap((kind) => newestFirst.filter((rule) => rule.startsWith(kind)));
  }

  toJSON() {
    return this.rules;
  }

  /** Adds the rules that `toJSON` gave, and skips any other text. @param {unknown} data */
  fromJSON(data) {
    const rules = typeof data === 'string' ? JSON.parse(data) : data;
    if (!Array.isArray(rules) || rules.some((rule) => typeof rule !== 'string')) {
      throw invalidArgType('data', ['string', 'string[]'], rules);
    }
    for (const rule of rules) {
      const [, kind, family, address, extent] = RULE.exec(rule) ?? [];
      if (kind === 'Address') this.addAddress(address, family);
      else if (kind === 'Subnet' && extent) this.addSubnet(address, Number(extent), family);
      else if (kind === 'Range' && extent) this.addRange(address, extent, family);
    }
  }

  /** @type {(depth: number, options: object, inspect: Function) => unknown} */
  [Symbol.for('nodejs.util.inspect.custom')](depth, options, inspect) {
    return depth < 0 ? this : `BlockList ${inspect({ rules: this.rules }, options)}`;
  }
}

declareMissing(BlockList.prototype, 'net.BlockList.prototype',
  'addAddresses addCIDR addCIDRs removeAddress removeCIDR removeRange removeSubnet');

/** @param {unknown} list */
function validateBlockList(list) {
  if (!BlockList.isBlockList(list)) throw invalidArgType('options.blockList', 'net.BlockList', list);
}

module.exports = { BlockList, validateBlockList };
