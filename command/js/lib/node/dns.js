const { defineLazy } = require('../shared/lazy');
const { declareRefusing } = require('../shared/unsupported');
const { lookup: lookUpHost } = require('./internal/net/lookup');
const { validateFunction } = require('../shared/validate');

/**
 * @param {string} hostname
 * @param {any} options An object, a family, or the callback.
 * @param {any} [callback]
 */
function lookup(hostname, options, callback) {
  if (typeof options === 'function') return lookUpHost(hostname, {}, options);
  validateFunction(callback, 'callback');
  return lookUpHost(hostname, typeof options === 'number' ? { family: options } : options ?? {}, callback);
}

/** @type {(hostname: string, options?: any) => Promise<unknown>} */
const promisedLookup = (hostname, options) => new Promise((resolve, reject) => {
  /** @type {(error: Error | null, address: unknown, family: number) => void} */
  const settle = (error, address, family) => {
    if (error) reject(error);
    else resolve(options?.all ? address : { address, family });
  };
  lookup(hostname, options, settle);
});

const QUERIES = `
  getDefaultResultOrder getServers lookupService resolve resolve4 resolve6 resolveAny resolveCaa resolveCname resolveMx
  resolveNaptr resolveNs resolvePtr Resolver resolveSoa resolveSrv resolveTlsa resolveTxt reverse setDefaultResultOrder
  setServers
`;

module.exports = { lookup, V4MAPPED: 8, ALL: 16, ADDRCONFIG: 32 };
declareRefusing(module.exports, 'dns', QUERIES);
Object.defineProperty(lookup, Symbol.for('nodejs.util.promisify.custom'), { value: promisedLookup });
defineLazy(module.exports, {
  promises() {
    const promises = { lookup: promisedLookup };
    declareRefusing(promises, 'dns.promises', QUERIES);
    return promises;
  },
});
