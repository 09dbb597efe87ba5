// IP addresses, ports and the positional forms of `connect` and `listen`.

const errors = () => require('../../../shared/errors');

const OCTET = /^(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/;
const GROUP = /^[\da-f]{1,4}$/i;
const ZONE = /%[\da-z.:-]+$/i;

/** @param {unknown} text */
function isIPv4(text) {
  const octets = `${text}`.split('.');
  return octets.length === 4 && octets.every((octet) => OCTET.test(octet));
}

/** @param {unknown} text */
function isIPv6(text) {
  const bare = `${text}`.replace(ZONE, '');
  const tailStart = bare.lastIndexOf(':') + 1;
  const halves = (isIPv4(bare.slice(tailStart)) ? `${bare.slice(0, tailStart)}0:0` : bare).split('::');
  const groups = halves.flatMap((half) => (half === '' ? [] : half.split(':')));
  const hasRightCount = halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8;
  return hasRightCount && groups.every((group) => GROUP.test(group));
}

/** @param {unknown} text */
const isIP = (text) => (isIPv4(text) ? 4 : isIPv6(text) ? 6 : 0);

/** @type {(port: any, name: string) => number} */
function toPort(port, name) {
  const isNumeric = typeof port === 'number' || (typeof port === 'string' && port.trim() !== '');
  if (isNumeric && Number.isInteger(+port) && +port >= 0 && +port <= 0xffff) return Number(port) | 0;
  const { describeValue, nodeError } = errors();
  const message = `${name} should be >= 0 and < 65536. Received ${describeValue(port)}.`;
  throw nodeError(RangeError, 'ERR_SOCKET_BAD_PORT', message);
}

/** @type {(host: any, name: string) => void} */
function validateHost(host, name) {
  require('../../../shared/validate').validateString(host, name);
  if (host.includes('\0')) throw errors().invalidArgValue(name, host, 'must be a string without null bytes');
}

/** @param {unknown} value A string that is not a port number names a Unix socket. */
const isPath = (value) => typeof value === 'string' && !(Number(value) >= 0);

/** @type {(args: any[]) => [options: any, callback: Function | null]} */
function toOptions(args) {
  const [first, second] = args;
  const callback = typeof args.at(-1) === 'function' ? args.at(-1) : null;
  if (args.length === 0) return [{}, null];
  if (typeof first === 'object' && first !== null) return [first, callback];
  if (isPath(first)) return [{ path: first }, callback];
  return [typeof second === 'string' ? { port: first, host: second } : { port: first }, callback];
}

/** @param {[string, number] | undefined} endpoint */
const describeEndpoint = (endpoint) =>
  endpoint && { address: endpoint[0], family: endpoint[0].includes(':') ? 'IPv6' : 'IPv4', port: endpoint[1] };

module.exports = { describeEndpoint, isIP, isIPv4, isIPv6, isPath, toOptions, toPort, validateHost };
