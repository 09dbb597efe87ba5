// os.networkInterfaces.

const realm = require('native:realm');

const NO_MAC = '00:00:00:00:00:00';

/** @type {ReturnType<typeof import('native:system').interfaces>} The simulated network has nothing else. */
const LOOPBACK = [
  ['lo', '127.0.0.1', '255.0.0.0', 8, 0, true], ['lo', '::1', `${'ffff:'.repeat(7)}ffff`, 128, 0, true],
];

/** @param {string} name */
function macOf(name) {
  try {
    return require('native:modules').read(`/sys/class/net/${name.split(':')[0]}/address`).trim() || NO_MAC;
  } catch {
    return NO_MAC;
  }
}

exports.networkInterfaces = () => {
  /** @type {Record<string, object[]>} */
  const interfaces = {};
  const addresses = realm.isSimulated ? LOOPBACK : require('native:system').interfaces();
  for (const [name, address, netmask, length, scopeid, internal] of addresses) {
    const family = address.includes(':') ? 'IPv6' : 'IPv4';
    const mac = internal ? NO_MAC : macOf(name);
    const entry = { address, netmask, family, mac, internal, cidr: `${address}/${length}` };
    (interfaces[name] ??= []).push(family === 'IPv6' ? { ...entry, scopeid } : entry);
  }
  return interfaces;
};
