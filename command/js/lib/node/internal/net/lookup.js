// Host names to addresses, called as `dns.lookup` is.

const tcp = require('native:tcp');
const { invalidArgValue } = require('../../../shared/errors');
const { nextTick } = require('../ticks');
const { isIP, validateHost } = require('./addresses');
const { callError } = require('./errors');

/** The standard library gives the resolver's errors as text, after these words. */
const RESOLVER_FAILED = 'failed to lookup address';

/** V4MAPPED, ALL and ADDRCONFIG. They are accepted, and have no effect. */
const KNOWN_HINTS = 8 | 16 | 32;

/** @type {(status: number | string, hostname: string) => Error} */
function lookupError(status, hostname) {
  if (typeof status === 'number' || !status.startsWith(RESOLVER_FAILED)) {
    return Object.assign(callError(status, 'getaddrinfo', hostname), { hostname });
  }
  const [errno, code] = /temporary|try again/i.test(status) ? [-3001, 'EAI_AGAIN'] : [-3008, 'ENOTFOUND'];
  return Object.assign(new Error(`getaddrinfo ${code} ${hostname}`), { errno, code, syscall: 'getaddrinfo', hostname });
}

/** @type {(host: string, options: { family?: unknown, all?: boolean, hints?: number }, callback: Function) => void} */
function lookup(host, options, callback) {
  validateHost(host, 'hostname');
  if ((options.hints ?? 0) & ~KNOWN_HINTS) throw invalidArgValue('hints', options.hints);
  /** @param {string[]} ips */
  function hostFound(ips) {
    const found = ips.map((address) => ({ address, family: isIP(address) }));
    if (options.all) callback(null, found);
    else callback(null, found[0].address, found[0].family);
  }
  if (isIP(host)) return nextTick(hostFound, [host]);
  const family = Number(String(options.family).replace('IPv', ''));
  tcp.lookup(host, (found) => {
    if (!Array.isArray(found)) return callback(lookupError(found, host));
    const fitting = found.filter((ip) => !family || isIP(ip) === family);
    return fitting.length > 0 ? hostFound(fitting) : callback(lookupError(RESOLVER_FAILED, host));
  });
}

module.exports = { lookup };
